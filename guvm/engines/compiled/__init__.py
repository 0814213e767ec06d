"""The compiled engine: hot functions and loops become Python code, which leaves by unwinding.

driver                      chooses how each piece of code runs, with a call budget from `stack`
interpreter                 steps through cold code, applying fast paths as `trials` of their `sources`
shortcuts                   step through warm code, each on one route
watching, routes, profile   note what an instruction meets where no shortcut suits
contracts                   say what compiled code needs of an object's shape
translator                  makes a `translation`, within the memory `budget`, by the named `passes`
links                       gives a context its own function of a translation
runtime, binders, catching  have the helpers that generated code calls
unwind, sites, origins      turn a Python traceback back into frames, and decide whether the run can go on
"""
