; Works out Fibonacci's F(18) and Ackermann's A(3,4) by plain recursion, N times over.
; Put N at 9000h and run from 8000h to HALT. The results are left at 9100h.
COUNT   EQU 9000h
RESULTS EQU 9100h

        ORG 8000h
START:  LD SP,0FF00h
AGAIN:  LD A,18
        CALL FIB
        LD (RESULTS),HL
        LD B,3
        LD HL,4
        CALL ACK
        LD (RESULTS+2),HL
        INCLUDE "z80_again.asm"

; HL = F(A)
FIB:    LD H,0
        LD L,A
        CP 2
        RET C
        DEC A
        PUSH AF
        CALL FIB
        POP AF
        PUSH HL
        DEC A
        CALL FIB
        POP DE
        ADD HL,DE
        RET

; HL = A(B,HL)
ACK:    LD A,B
        OR A
        JR NZ,ACK1
        INC HL
        RET
ACK1:   LD A,H
        OR L
        JR NZ,ACK2
        INC HL
        DEC B
        JR ACK
ACK2:   PUSH BC
        DEC HL
        CALL ACK
        POP BC
        DEC B
        JR ACK
