; Takes the CRC-32 of a page bit by bit, adds to a decimal sum and stirs the page, N times over.
; Put N at 9000h and run from 8000h to HALT.
COUNT   EQU 9000h
SUM     EQU 9100h       ; sixteen decimal digits, two in a byte
PAGE    EQU 0A000h

        ORG 8000h
START:  LD SP,0FF00h
AGAIN:  LD HL,PAGE
BYTE:   LD A,(HL)
        CALL CRC
        BIT 3,A
        JR Z,CLEAR
        SET 5,(HL)
        RLC (HL)
CLEAR:  RES 0,(HL)
        RLD
        CALL TALLY
        INC L
        JR NZ,BYTE
        INCLUDE "z80_again.asm"

; Feed A to the CRC in DE'HL', and return its lowest byte.
CRC:    EXX
        XOR L
        LD L,A
        LD B,8
CRC1:   SRL D
        RR E
        RR H
        RR L
        JR NC,CRC2
        LD A,D
        XOR 0EDh
        LD D,A
        LD A,E
        XOR 0B8h
        LD E,A
        LD A,H
        XOR 83h
        LD H,A
        LD A,L
        XOR 20h
        LD L,A
CRC2:   DJNZ CRC1
        LD A,L
        CPL
        EXX
        RET

; Double SUM, and add the lowest bit of A.
TALLY:  LD DE,SUM
        LD B,8
        RRA
TALLY1: LD A,(DE)
        ADC A,A
        DAA
        LD (DE),A
        INC DE
        DJNZ TALLY1
        RET
