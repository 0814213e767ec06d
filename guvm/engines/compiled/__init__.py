"""The compiled engine: hot functions and loops become Python code, which leaves by unwinding.

At run time, `driver` steps through cold code while `profile` notes what it meets, and enters compiled code
with a rung of the `ladder`; `unwind` turns a Python traceback back into the context's frames.

`translate` makes that code, within the `budget`, by the named `passes`:

layout, liveness, region   the instructions to cover, and where their values live
inference, hoisting        what is known at the start of each block, as `facts`
blocks, writer             one block's `lines`
paths, assuming            one built-in's lines, from the `templates` of its fast paths, as `terms`
graph, structure           blocks as `if` and `while`
peephole                   a last look at the lines
"""
