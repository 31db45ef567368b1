#procedure aftercolour
* A hook for your own statements after the colour algebra. The expression is called F.
#endprocedure
