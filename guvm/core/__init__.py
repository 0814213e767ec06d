"""The machine as data: values, instructions, programs, contexts and the verifier."""
