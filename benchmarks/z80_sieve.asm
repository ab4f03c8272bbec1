; Counts the primes below 16384 by the sieve of Eratosthenes, N times over.
; Put N at 9000h and run from 8000h to HALT. The count is left at 9100h.
COUNT   EQU 9000h
RESULT  EQU 9100h
MARKS   EQU 0A000h      ; a byte for each number: 0 once it is struck out
SIZE    EQU 4000h
BEYOND  EQU (MARKS+SIZE)/256

        ORG 8000h
START:  LD SP,0FF00h
        LD IX,(COUNT)
AGAIN:  CALL SIEVE
        LD (RESULT),BC
        DEC IX
        PUSH IX
        POP HL
        LD A,H
        OR L
        JR NZ,AGAIN
        JR DONE

; BC = the number of primes.
SIEVE:  LD HL,MARKS
        LD DE,MARKS+1
        LD BC,SIZE-1
        LD (HL),1
        LDIR
        LD DE,2         ; DE = the candidate
NEXT:   LD HL,MARKS
        ADD HL,DE
        LD A,H
        CP BEYOND
        RET NC
        BIT 0,(HL)
        CALL NZ,STRIKE
        INC DE
        JR NEXT

; Count the prime DE, whose mark is at HL, and strike out its multiples.
STRIKE: INC BC
MORE:   ADD HL,DE
        RET C
        LD A,H
        CP BEYOND
        RET NC
        LD (HL),0
        JR MORE

DONE:   HALT
