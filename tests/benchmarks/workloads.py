"""The same work in four languages. Each defines `work()`; the host offers `host_add(a, b)`."""

from attrs import frozen


@frozen
class Workload:
    name: str
    mitscript: str
    python: str
    lua: str
    javascript: str


RECURSION = Workload(
    "recursive calls",
    """
fib = fun(n) { if (n < 2) { return n; } return fib(n - 1) + fib(n - 2); };
work = fun() { return fib(14); };
""",
    """
def fib(n):
    if n < 2:
        return n
    return fib(n - 1) + fib(n - 2)
def work():
    return fib(14)
""",
    """
function fib(n) if n < 2 then return n end return fib(n - 1) + fib(n - 2) end
function work() return fib(14) end
""",
    """
function fib(n) { if (n < 2) return n; return fib(n - 1) + fib(n - 2); }
function work() { return fib(14); }
""",
)

LOOP = Workload(
    "integer loop",
    """
work = fun() {
    total = 0; i = 0;
    while (i < 2000) {
        total = total + i * 3;
        if (total > 100000) { total = total - 99991; }
        i = i + 1;
    }
    return total;
};
""",
    """
def work():
    total = 0
    i = 0
    while i < 2000:
        total = total + i * 3
        if total > 100000:
            total = total - 99991
        i = i + 1
    return total
""",
    """
function work()
    local total, i = 0, 0
    while i < 2000 do
        total = total + i * 3
        if total > 100000 then total = total - 99991 end
        i = i + 1
    end
    return total
end
""",
    """
function work() {
    let total = 0, i = 0;
    while (i < 2000) {
        total = total + i * 3;
        if (total > 100000) total = total - 99991;
        i = i + 1;
    }
    return total;
}
""",
)

CLOSURES = Workload(
    "closures",
    """
adder = fun(n) { return fun(x) { return x + n; }; };
twice = fun(f) { return fun(x) { return f(f(x)); }; };
work = fun() {
    total = 0; i = 0;
    while (i < 200) { step = twice(adder(i)); total = step(step(total)); i = i + 1; }
    return total;
};
""",
    """
def adder(n):
    def add(x):
        return x + n
    return add
def twice(f):
    def both(x):
        return f(f(x))
    return both
def work():
    total = 0
    i = 0
    while i < 200:
        step = twice(adder(i))
        total = step(step(total))
        i = i + 1
    return total
""",
    """
function adder(n) return function(x) return x + n end end
function twice(f) return function(x) return f(f(x)) end end
function work()
    local total, i = 0, 0
    while i < 200 do local step = twice(adder(i)); total = step(step(total)); i = i + 1 end
    return total
end
""",
    """
function adder(n) { return x => x + n; }
function twice(f) { return x => f(f(x)); }
function work() {
    let total = 0, i = 0;
    while (i < 200) { const step = twice(adder(i)); total = step(step(total)); i = i + 1; }
    return total;
}
""",
)

TREE = Workload(
    "tree of records",
    """
build = fun(depth, value) {
    if (depth == 0) { return None; }
    return {value: value; left: build(depth - 1, value + 1); right: build(depth - 1, value + 2);};
};
add_up = fun(node) {
    if (node == None) { return 0; }
    return node.value + add_up(node.left) + add_up(node.right);
};
work = fun() { return add_up(build(8, 0)); };
""",
    """
def build(depth, value):
    if depth == 0:
        return None
    return {"value": value, "left": build(depth - 1, value + 1), "right": build(depth - 1, value + 2)}
def add_up(node):
    if node is None:
        return 0
    return node["value"] + add_up(node["left"]) + add_up(node["right"])
def work():
    return add_up(build(8, 0))
""",
    """
function build(depth, value)
    if depth == 0 then return nil end
    return {value = value, left = build(depth - 1, value + 1), right = build(depth - 1, value + 2)}
end
function add_up(node)
    if node == nil then return 0 end
    return node.value + add_up(node.left) + add_up(node.right)
end
function work() return add_up(build(8, 0)) end
""",
    """
function build(depth, value) {
    if (depth === 0) return null;
    return {value: value, left: build(depth - 1, value + 1), right: build(depth - 1, value + 2)};
}
function add_up(node) {
    if (node === null) return 0;
    return node.value + add_up(node.left) + add_up(node.right);
}
function work() { return add_up(build(8, 0)); }
""",
)

STRINGS = Workload(
    "string building",
    """
work = fun() {
    text = ""; i = 0;
    while (i < 300) { text = text + ("item " + i + ", "); i = i + 1; }
    return text;
};
""",
    """
def work():
    text = ""
    i = 0
    while i < 300:
        text = text + ("item " + str(i) + ", ")
        i = i + 1
    return text
""",
    """
function work()
    local text, i = "", 0
    while i < 300 do text = text .. ("item " .. i .. ", "); i = i + 1 end
    return text
end
""",
    """
function work() {
    let text = "", i = 0;
    while (i < 300) { text = text + ("item " + i + ", "); i = i + 1; }
    return text;
}
""",
)

TO_HOST = Workload(
    "calls to the host",
    """
work = fun() {
    total = 0; i = 0;
    while (i < 200) { total = host_add(total, i); i = i + 1; }
    return total;
};
""",
    """
def work():
    total = 0
    i = 0
    while i < 200:
        total = host_add(total, i)
        i = i + 1
    return total
""",
    """
function work()
    local total, i = 0, 0
    while i < 200 do total = host_add(total, i); i = i + 1 end
    return total
end
""",
    """
function work() {
    let total = 0, i = 0;
    while (i < 200) { total = host_add(total, i); i = i + 1; }
    return total;
}
""",
)

WORKLOADS = [RECURSION, LOOP, CLOSURES, TREE, STRINGS, TO_HOST]

#: Added to every workload: `main(count)` repeats its work, and `add` is for calls from the host.
COMMON = Workload(
    "calls from the host",
    """
main = fun(count) { while (count > 0) { result = work(); count = count - 1; } return result; };
add = fun(a, b) { return a + b; };
""",
    """
def main(count):
    while count > 0:
        result = work()
        count = count - 1
    return result
def add(a, b):
    return a + b
""",
    """
function main(count) local result; for _ = 1, count do result = work() end return result end
function add(a, b) return a + b end
""",
    """
function main(count) { let result; while (count-- > 0) result = work(); return result; }
function add(a, b) { return a + b; }
""",
)
