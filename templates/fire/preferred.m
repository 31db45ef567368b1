{# Variables: masters (the indices of each preferred master). #}
{% for integral in masters %}
{{ "{" if loop.first else " " }}{1,{{ "{" ~ integral | join(",") }}}}{{ "}" if loop.last else "," }}
{% endfor %}
