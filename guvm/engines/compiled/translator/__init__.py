"""From core instructions and their profile to one Python function.

selection, layout           choose the `steps` to cover, and inline small calls
liveness, region            decide where values live
inference, hoisting         find the `state` of `facts` that holds at the start of each block
blocks, writer, tracking    turn one block's steps into `statements` over `expressions`
calls, iteration            do so for calls, and for `Next` and `Yield`
paths, implicit, templates  do so for fast paths, with `folding` of what the facts settle
shapes                      gathers what those claim of an object's shape into few checks
peephole                    merges neighbouring statements
graph, structure            arrange blocks as `if`, `while` and `for`
printer, interning          write the Python text, once, at the end
translate                   runs all of these, and compiles the text
"""
