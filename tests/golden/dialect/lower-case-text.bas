10 PRINT "Hello, World":A$="a":PRINT ASC(A$);(A$="A")
20 READ B$:PRINT B$:DATA Mixed Case
