10 PRINT "A{right}B{down}C",1:PRINT "{clr}AB{left}",2
20 PRINT "X{home}Y";TAB(5);"Z":PRINT "P{up}Q";TAB(6);"R"
