"""The only place that chains the stages."""
