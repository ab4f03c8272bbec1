; Fills 200 records of four bytes at random, and sorts them by insertion, N times over.
; Put N at 9000h and run from 8000h to HALT.
COUNT   EQU 9000h
SEED    EQU 9002h
TABLE   EQU 0A000h      ; in each record, a key of two bytes and then two bytes more
RECORDS EQU 200

        ORG 8000h
START:  LD SP,0FF00h
AGAIN:  CALL FILL
        CALL SORT
        INCLUDE "z80_again.asm"

FILL:   LD IX,TABLE
        LD B,RECORDS
        LD HL,(SEED)
FILL1:  LD D,H          ; HL = 5 HL + 13849
        LD E,L
        ADD HL,HL
        ADD HL,HL
        ADD HL,DE
        LD DE,13849
        ADD HL,DE
        LD (IX+0),L
        LD (IX+1),H
        LD (IX+2),B
        INC (IX+3)
        LD DE,4
        ADD IX,DE
        DJNZ FILL1
        LD (SEED),HL
        RET

SORT:   LD IX,TABLE+4   ; IX -> the first record that is not sorted
        LD C,1          ; C = how many are
SORT1:  PUSH IX
        POP IY
        LD B,C
SINK:   LD A,(IY+0)
        SUB (IY-4)
        LD A,(IY+1)
        SBC A,(IY-3)
        JR NC,PLACED
        CALL SWAP
        CALL SWAP
        LD DE,-8
        ADD IY,DE
        DJNZ SINK
PLACED: LD DE,4
        ADD IX,DE
        INC C
        LD A,C
        CP RECORDS
        JR NZ,SORT1
        RET

; Exchange the word at IY with that of the record before, and step over it.
SWAP:   LD L,(IY+0)
        LD H,(IY+1)
        LD E,(IY-4)
        LD D,(IY-3)
        LD (IY-4),L
        LD (IY-3),H
        LD (IY+0),E
        LD (IY+1),D
        INC IY
        INC IY
        RET
