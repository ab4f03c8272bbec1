; Calls the library's LEHMER N times, with a different index each time.
; Put N at 9000h and run from 8000h to HALT. LEHMER, K and SUMS are defined by z80_speed.py.
COUNT   EQU 9000h

        ORG 8000h
START:  LD SP,0FF00h
        LD BC,(COUNT)
AGAIN:  LD (K+2),BC     ; the lowest two bytes of the index
        LD HL,K
        LD DE,SUMS
        CALL LEHMER
        DEC BC
        LD A,B
        OR C
        JR NZ,AGAIN
DONE:   HALT
