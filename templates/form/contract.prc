#procedure contract(step)
* Multiplies out the Lorentz tensors of one step, one after the other.
#do more = 1, 1
    id once lorentz(`step',u?) = extrasymbol_(u);
    FromPolynomial;
    #call products
    #call scaleless
    if (match(lorentz(`step',u?))) redefine more "0";
    .sort
#enddo
#endprocedure
