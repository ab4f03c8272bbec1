10 PRINT ("A"<"B")
