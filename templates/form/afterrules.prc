#procedure afterrules
* A hook for your own statements after the Feynman rules of QCD. The expression is called F.
#endprocedure
