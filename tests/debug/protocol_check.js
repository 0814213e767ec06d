// Drives `guvm debug` with the protocol's own test client: node protocol_check.js GUVM LANGUAGE
// It works in the current folder, and fails with the first thing that is not as expected.
"use strict";

const assert = require("assert");
const { spawnSync } = require("child_process");
const fs = require("fs");
const path = require("path");
const { DebugClient } = require("@vscode/debugadapter-testsupport");

const [guvm, language] = process.argv.slice(2);

// Each language has the same program, line for line. The tutorial's has no functions, so it imports its
// module where the others call it.
const LANGUAGES = {
    python: {
        extension: "py",
        main: ["import helper", "box = {'size': 7}", "n = 0", "while n < 3:", "    n = n + 1", "",
            "got = helper.twice(n)", "print(got)", "n = 1 // (n - 3)"],
        helper: ["def twice(value):", "    result = value * 2", "    return result"],
        second: "n == 1",
        forever: ["print(1)", "while True:", "    n = 1"],
        hosted: ["print(given)", "print(given + 1)"],
    },
    mitscript: {
        extension: "mit",
        main: ["lib = helper;", "box = {size: 7;};", "n = 0;", "while (n < 3) {", "    n = n + 1;", "}",
            "got = lib.twice(n);", "print(got);", "n = 1 / (n - 3);"],
        helper: ["twice = fun(value) {", "    result = value * 2;", "    return result;", "};"],
        second: "n == 1",
        forever: ["print(1);", "while (true) {", "    n = 1;", "}"],
        hosted: ["print(given);", "print(given + 1);"],
    },
    calc: {
        extension: "calc",
        main: ["let got = 0", "let box = sizes", "let n = 0", "while 3 - n {", "    let n = n + 1", "}",
            "let lib = helper", "n * 2", "let n = 1 / (n - 3)"],
        helper: ["# twice", "let result = 3 * 2", "let value = 3"],
        sizes: ["let size = 7"],
        second: "n * (2 - n)",
        forever: ["1", "while 1 {", "    let n = 1", "}"],
        hosted: ["given", "given + 1"],
    },
};
const own = LANGUAGES[language];

function write(name, lines = own[name]) {
    const file = path.resolve(`${name}.${own.extension}`);
    fs.writeFileSync(file, lines.join("\n") + "\n");
    return file;
}

async function session(work) {
    const client = new DebugClient(guvm, "debug", "guvm", {}, true);
    client.defaultTimeout = 60000;
    client.printed = "";
    client.on("output", (event) => (client.printed += event.body.category === "stdout" ? event.body.output : ""));
    await client.start();
    try {
        await work(client);
    } finally {
        await client.stop();
    }
}

// Sends a request that moves the script, and gives the stack at the stop that must follow.
async function move(client, request, reason, line, file) {
    const stopped = client.assertStoppedLocation(reason, { line, path: file });
    await client[`${request}Request`]({ threadId: 1 });
    return (await stopped).body.stackFrames;
}

async function start(client, launch, reason, place = {}) {
    const steps = [client.assertStoppedLocation(reason, place), client.configurationSequence(), client.launch(launch)];
    return (await Promise.all(steps))[0].body.stackFrames;
}

async function children(client, { variablesReference }) {
    const { variables } = (await client.variablesRequest({ variablesReference })).body;
    return Object.fromEntries(variables.map((each) => [each.name, each]));
}

async function variables(client, frame) {
    const { scopes } = (await client.scopesRequest({ frameId: frame.id })).body;
    return Object.assign({}, ...(await Promise.all(scopes.reverse().map((scope) => children(client, scope)))));
}

async function evaluate(client, frame, expression) {
    return (await client.evaluateRequest({ expression, frameId: frame.id })).body.result;
}

async function finish(client, exitCode) {
    const ending = [client.waitForEvent("exited"), client.waitForEvent("terminated")];
    await client.continueRequest({ threadId: 1 });
    assert.equal((await Promise.all(ending))[0].body.exitCode, exitCode);
}

async function stepping(client) {
    const [program, helper] = [write("main"), write("helper")];
    const module = own.sizes ? [helper, write("sizes")] : [helper];
    const set = (file, ...breakpoints) => client.setBreakpointsRequest({ source: { path: file }, breakpoints });
    await start(client, { program, module, stopOnEntry: true }, "entry", { line: 1, path: program });
    assert.deepEqual((await client.threadsRequest()).body.threads, [{ id: 1, name: "main" }]);

    await assert.rejects(client.customRequest("dance"), /no command/);
    await assert.rejects(client.customRequest("scopes", { frameId: "top" }), /whole number/);
    await move(client, "next", "step", 2, program);

    await set(program, { line: 5, condition: own.second }, { line: 7 });
    let [frame] = await move(client, "continue", "breakpoint", 5, program);
    let found = await variables(client, frame);
    assert.equal(found.n.value, "1");
    assert.equal((await children(client, found.box)).size.value, "7");
    assert.equal(await evaluate(client, frame, "n * 10 + 2"), "12");
    await assert.rejects(evaluate(client, frame, "n +"));

    await move(client, "continue", "breakpoint", 7, program);
    const stack = await move(client, "stepIn", "step", 2, helper);
    assert.deepEqual(stack.map((each) => each.line), [2, 7]);
    assert.equal(await evaluate(client, stack[1], "n + 1"), "4");
    await set(helper, { line: 3 });
    [frame] = await move(client, "continue", "breakpoint", 3, helper);
    assert.equal((await variables(client, frame)).result.value, "6");
    assert.equal(await evaluate(client, frame, "result + 1"), "7");
    await set(helper);
    await move(client, "stepOut", "step", 8, program);
    await move(client, "next", "step", 9, program);
    assert.equal(client.printed, "6\n");

    await move(client, "stepBack", "step", 8, program);
    await move(client, "stepBack", "step", 7, program);
    [frame] = await move(client, "reverseContinue", "breakpoint", 5, program);
    assert.equal(await evaluate(client, frame, "n"), "1");
    await set(program);

    [frame] = await move(client, "continue", "exception", 9, program);
    assert.match((await client.exceptionInfoRequest({ threadId: 1 })).body.description, /zero/);
    assert.equal(await evaluate(client, frame, "n - 3"), "0");
    await finish(client, 1);
    assert.equal(client.printed, "6\n");
}

async function pausing(client) {
    const launch = { program: write("forever") };
    await Promise.all([client.assertOutput("stdout", "1\n"), client.configurationSequence(), client.launch(launch)]);
    await move(client, "pause", "pause");
}

async function savedAndLimited(client) {
    const saving = spawnSync(guvm, ["run", write("forever"), "--fuel", "100", "--save", "state"]);
    assert.equal(saving.status, 3);
    await start(client, { snapshot: "state", fuel: 1000 }, "entry", { path: write("forever") });
    await move(client, "continue", "exception");
    assert.equal((await client.exceptionInfoRequest({ threadId: 1 })).body.exceptionId, "limit: fuel");
    await finish(client, 3);
    assert.equal(client.printed, "");
}

async function hosted(client) {
    const given = language === "calc" ? "41.0" : "41";
    const make = `guvm.assemble("${language}").context({"given": ${given}})`;
    fs.writeFileSync("shop.py", `import guvm\n\ndef make():\n    return ${make}\n`);
    const program = write("hosted");
    await client.hitBreakpoint({ program, host: "shop:make" }, { path: program, line: 2 });
    await finish(client, 0);
    assert.equal(client.printed, "41\n42\n");
}

async function tasks(client) {
    const program = write("tasks", ["import asyncio", "async def work(delay):", "    await asyncio.sleep(delay)",
        "    return delay", "await asyncio.gather(work(1000), work(0))"]);
    await client.hitBreakpoint({ program }, { path: program, line: 4 });
    const lines = [];
    for (const { id } of (await client.threadsRequest()).body.threads) {
        lines.push((await client.stackTraceRequest({ threadId: id })).body.stackFrames[0].line);
    }
    assert.deepEqual(lines, [5, 3, 4]);
}

(async () => {
    for (const work of [stepping, pausing, savedAndLimited, hosted, ...(language === "python" ? [tasks] : [])]) {
        await session(work);
        console.log(`${language}: ${work.name}`);
    }
})().catch((error) => {
    console.error(error);
    process.exit(1);
});
