10 FOR I=1 TO 6:INPUT A$,B$:PRINT "[";A$;"][";B$;"]":NEXT
