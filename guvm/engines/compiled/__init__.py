"""The compiled engine: hot functions and loops become Python code, which leaves by unwinding.

driver      steps through cold code, and enters compiled code where there is some
profile     what each call site has seen, and what has been compiled from it
translate   one function or loop to Python, through the modules below
unwind      from a Python traceback back to the context's frames
"""
