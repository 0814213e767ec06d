"""From core instructions and their profile to one Python function.

layout, liveness, region   choose the `steps` to cover, inline small calls, and decide where values live
inference, hoisting        find the `facts` that hold at the start of each block
blocks, writer             turn one block's steps into `statements` over `expressions`
calls, paths, iteration    do so for calls, for fast paths and for `Next`
templates, folding         build expressions, and simplify what the facts settle
graph, structure           arrange blocks as `if`, `while` and `for`
peephole                   merges neighbouring statements
printer                    writes the Python text, once, at the end
translate                  runs all of these, and compiles the text
"""
