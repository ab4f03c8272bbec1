; Products of hensels. The loops for byte scalars are here, the wide ones in wide.asm.
;
; Column n of a product is the sum of x(i)y(n-i). As 2xy = x^2 + y^2 - (x-y)^2, and
; the squares of column n are those of column n-1 and two more, each product costs
; one look-up, of (x-y)^2. A column is reduced mod p once, when it is complete.
;
; The alternate registers hold the 24-bit sums: B':IY the squares so far, C':DE' the column.

        SLOT 16,MULTMX
        SLOT 17,MULTHE
        SLOT 18,SQRHE

COLUMN_CARRY: DW 0

; MULTMX  Z := xY mod p^m, for a word x: quick if x is no wider than a scalar
; In:     BC = x, HL -> Y, DE -> Z
; Out:    Z
; Uses:   AF BC' DE' HL' IX IY
; Types:  BC HL=hensel -> DE=hensel
MULTMX: KEEP
        LD A,(WIDE)
        RRA
        JP C,SCALE_WIDE
        INC B
        DJNZ .word
        LD A,C
        EXX
        LD B,A                  ; B' = x, H' = the carry
        LD H,0
        EXX
        LD A,(DIGITS)
        LD B,A
.digit: LD A,(HL)
        EXX
        LD E,B
        LD L,H
        CALL MULTSC
        CALL REDSC
        EXX
        LD (DE),A
        INC HL
        INC DE
        DJNZ .digit
        JP RESTORE
.word:  PUSH DE
        LD DE,FACTOR
        CALL SETHE
        LD B,D
        LD C,E
        POP DE
        JR MULTIPLY

; MULTHE  Z := XY mod p^m
; In:     HL -> X, BC -> Y, DE -> Z
; Out:    Z
; Uses:   AF BC' DE' HL' IX IY
; Types:  HL=hensel BC=hensel -> DE=hensel
MULTHE: KEEP
MULTIPLY:
        PUSH DE
        LD D,B
        LD E,C
        CALL BEGIN_PRODUCT
        JP C,MULTIPLY_WIDE
.column:                        ; HL -> x(0), DE -> y(n), C = n
        PUSH HL
        ADD HL,BC
        LD A,(HL)
        POP HL
        CALL ADD_SQUARE
        LD A,(DE)
        CALL ADD_SQUARE
        LD B,C
        INC B
        CALL LESS_DIFFERENCES
        EXX
        SRL C
        RR D
        RR E
        EXX
        CALL END_COLUMN
        JR NZ,.column
END_PRODUCT:
        POP DE
        LD HL,PRODUCT
        CALL COPYHE
        JP RESTORE

; SQRHE   Z := X^2 mod p^m
; In:     HL -> X, DE -> Z
; Out:    Z
; Uses:   AF BC' DE' HL' IX IY
; Types:  HL=hensel -> DE=hensel
; How:    the pairs (i, n-i) and (n-i, i) have one difference: half the look-ups
SQRHE:  KEEP
        PUSH DE
        LD D,H
        LD E,L
        CALL BEGIN_PRODUCT
        JP C,SQUARE_WIDE
.column:
        LD A,(DE)
        CALL ADD_SQUARE
        LD B,C
        INC B
        SRL B
        CALL NZ,LESS_DIFFERENCES
        CALL END_COLUMN
        JR NZ,.column
        JR END_PRODUCT

; Clear the sums and BC, and point IX at the first digit; carry if scalars are wide.
BEGIN_PRODUCT:
        LD IX,PRODUCT
        LD BC,0
        LD (COLUMN_CARRY),BC
        LD IY,0
        EXX
        LD B,0
        EXX
        LD A,(WIDE)
        RRA
        RET

; Add A^2 to the squares, and start the column from their sum.
ADD_SQUARE:
        EXX
        LD L,A
        LD H,SQUARES/256+1
        LD D,(HL)
        DEC H
        LD E,(HL)
        ADD IY,DE
        JR NC,.start
        INC B
.start: PUSH IY
        POP DE
        LD C,B
        EXX
        RET

; Take (x-y)^2 from the column for B pairs: x rising from HL, y falling from DE.
LESS_DIFFERENCES:
        PUSH HL
        PUSH DE
.pair:  LD A,(DE)
        SUB (HL)
        JP NC,.positive
        NEG
.positive:
        EXX
        LD L,A
        LD A,E
        SUB (HL)
        LD E,A
        INC H
        LD A,D
        SBC A,(HL)
        LD D,A
        DEC H
        JP NC,.taken
        DEC C
.taken: EXX
        INC HL
        DEC DE
        DJNZ .pair
        POP DE
        POP HL
        RET

; Add the carry, store the digit and step to the next column; Z after the last.
END_COLUMN:
        EXX
        LD HL,(COLUMN_CARRY)
        ADD HL,DE
        JR NC,.added
        INC C
.added: LD A,(PRIME)            ; below 256p, one REDSC is enough
        DEC A
        CP H
        SBC A,A
        OR C
        JR Z,.short
        LD A,C
        LD C,L
        LD L,H
        LD H,A
        CALL REDSC
        LD L,C
        LD C,H
        LD H,A
.short: CALL REDSC
        LD L,H
        LD H,C
        LD (COLUMN_CARRY),HL
        EXX
        LD (IX+0),A
        INC IX
        INC DE
        INC C
        LD A,(DIGITS)
        CP C
        RET
