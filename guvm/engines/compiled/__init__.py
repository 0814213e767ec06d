"""The compiled engine: hot functions and loops become Python code, which leaves by unwinding.

driver                  steps through cold code, and enters what is compiled with a call budget from `stack`
profile, routes         note what each instruction meets, by trying the `sources` of fast paths
translator              makes a `translation`, within the memory `budget`, by the named `passes`
runtime                 has the helpers that generated code calls
unwind, sites, origins  turn a Python traceback back into frames, and decide whether the run can go on
"""
