#procedure traces
* Takes the traces in d dimensions, one after the other.
#do more = 1, 1
    id once dirac(i1?,i1?,?a) = g_(1,?a);
    Tracen 1;
    id Delta.Delta = 0;
    if (match(dirac(i1?,i1?,?a))) redefine more "0";
    .sort
#enddo
#call lineproducts
#endprocedure
