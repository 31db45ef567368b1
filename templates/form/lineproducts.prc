#procedure lineproducts
* The same as products, for the momenta of all lines. Traces make long products, so it sorts on the way.
{% for vector in vectors | reverse %}
{% for (a, b), value in products.items() if b == vector %}
id {{ a }}.{{ b }} = {{ value }};
{% endfor %}
#call scaleless
.sort
{% endfor %}
#endprocedure
