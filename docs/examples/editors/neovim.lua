local dap = require("dap")
dap.adapters.guvm = { type = "executable", command = "guvm", args = { "debug" } }
dap.configurations.python = { { type = "guvm", request = "launch", name = "guvm", program = "${file}" } }
