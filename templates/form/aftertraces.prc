#procedure aftertraces
* A hook for your own statements after the Dirac traces. The expression is called F.
#endprocedure
