; The end of a workload: back to its AGAIN until the word at its COUNT runs out.
        LD HL,(COUNT)
        DEC HL
        LD (COUNT),HL
        LD A,H
        OR L
        JR NZ,AGAIN
DONE:   HALT
