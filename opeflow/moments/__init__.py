"""From scalar integrands to their Mellin moments, modulo a prime."""
