; PADIC: p-adic arithmetic for the Sharp MZ-80K, after J.-R. Joly, "Analyse
; numerique p-adique des nombres de Bernoulli et des series L de Dirichlet",
; Seminaire de theorie des nombres de Grenoble 10 (1981-82).
;
; A family is one file. It declares its own slots in the jump table, and each
; routine opens with its contract. docs/library.md is the manual.

        INCLUDE "layout.asm"

        ORG CODE
        INCLUDE "entry.asm"
        INCLUDE "scalar.asm"
        INCLUDE "hensel.asm"
        INCLUDE "product.asm"
        INCLUDE "wide.asm"
        INCLUDE "power.asm"
        INCLUDE "packed.asm"
        INCLUDE "binomial.asm"
        INCLUDE "lehmer.asm"
        INCLUDE "grand.asm"
        INCLUDE "division.asm"
        INCLUDE "convert.asm"
        INCLUDE "ask.asm"
        INCLUDE "number.asm"
        INCLUDE "field.asm"
        INCLUDE "character.asm"
        INCLUDE "cyclotomic.asm"
        INCLUDE "residue.asm"
        INCLUDE "harvey.asm"
        INCLUDE "vandiver.asm"
        INCLUDE "search.asm"
        INCLUDE "codes.asm"

        ASSERT $<=WORKSPACE,"the code has outgrown its room"
