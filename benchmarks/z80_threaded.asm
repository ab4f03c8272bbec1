; A Forth-like machine, which goes from word to word by JP (HL), counts the steps that take 27 to 1
; in Collatz's manner, N times over. Put N at 9000h and run from 8000h to HALT.
COUNT   EQU 9000h
STEPS   EQU 9100h

        ORG 8000h
START:  LD SP,0FF00h    ; the stack of data
        LD IX,0FE00h    ; the stack of returns
        LD BC,MAIN      ; BC -> the next word
NEXT:   LD A,(BC)
        INC BC
        LD L,A
        LD A,(BC)
        INC BC
        LD H,A
        JP (HL)

MAIN:   DW LIT,27
TURN:   DW DUP,LIT,1,BOTH,IFZERO,EVEN
        DW DUP,DUP,PLUS,PLUS,LIT,1,PLUS
EVEN:   DW HALF,LIT,1,LIT,STEPS,ADDTO
        DW DUP,LIT,-1,PLUS,IFZERO,ENDED,BRANCH,TURN
ENDED:  DW DROP,LIT,-1,LIT,COUNT,ADDTO,LIT,COUNT,FETCH,IFZERO,LAST,BRANCH,MAIN
LAST:   DW DONE

ADDTO:  CALL ENTER
        DW SWAP,OVER,FETCH,PLUS,SWAP,STORE,EXIT

ENTER:  DEC IX
        DEC IX
        LD (IX+0),C
        LD (IX+1),B
        POP BC
        JP NEXT
EXIT:   LD C,(IX+0)
        LD B,(IX+1)
        INC IX
        INC IX
        JP NEXT
LIT:    LD A,(BC)
        INC BC
        LD L,A
        LD A,(BC)
        INC BC
        LD H,A
RESULT: PUSH HL
        JP NEXT
DUP:    POP HL
        PUSH HL
        JP RESULT
DROP:   POP HL
        JP NEXT
SWAP:   POP HL
        EX (SP),HL
        JP RESULT
OVER:   POP DE
        POP HL
        PUSH HL
        PUSH DE
        JP RESULT
PLUS:   POP DE
        POP HL
        ADD HL,DE
        JP RESULT
BOTH:   POP DE
        POP HL
        LD A,L
        AND E
        LD L,A
        LD A,H
        AND D
        LD H,A
        JP RESULT
HALF:   POP HL
        SRL H
        RR L
        JP RESULT
FETCH:  POP HL
        LD E,(HL)
        INC HL
        LD D,(HL)
        PUSH DE
        JP NEXT
STORE:  POP HL
        POP DE
        LD (HL),E
        INC HL
        LD (HL),D
        JP NEXT
IFZERO: POP HL
        LD A,H
        OR L
        JR Z,BRANCH
        INC BC
        INC BC
        JP NEXT
BRANCH: LD H,B
        LD L,C
        LD C,(HL)
        INC HL
        LD B,(HL)
        JP NEXT

DONE:   HALT
