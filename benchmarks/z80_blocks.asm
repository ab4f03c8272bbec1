; Scrolls a page of text up and sideways, and searches it, N times over.
; Put N at 9000h and run from 8000h to HALT.
COUNT   EQU 9000h
TEXT    EQU 0A000h
WIDTH   EQU 40
ROWS    EQU 25

        ORG 8000h
START:  LD SP,0FF00h
AGAIN:  LD HL,TEXT+WIDTH
        LD DE,TEXT
        LD BC,WIDTH*(ROWS-1)
        LDIR
        LD HL,TEXT+WIDTH*ROWS-1
        LD A,ROWS
ROW:    LD D,H
        LD E,L
        DEC HL
        LD BC,WIDTH-1
        LDDR
        LD (DE),A
        DEC A
        JR NZ,ROW
        LD HL,TEXT
        LD BC,WIDTH*ROWS
        LD A,ROWS
        CPIR
        LD (COUNT+2),HL
        INCLUDE "z80_again.asm"
