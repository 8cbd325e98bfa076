--- The top level and the debugger. Both are the server's program, run with another subcommand.
local client = require('herbrand.client')

local M = {}

--- The command that starts the server, with `subcommand` in place of `lsp`.
---@param subcommand string
---@return string[]
local function command(subcommand)
  local words = {}
  for _, word in ipairs(client.command()) do
    if word == 'lsp' then
      break
    end
    words[#words + 1] = word
  end
  return vim.list_extend(words, { subcommand })
end

--- Without a goal it is the query or test on the cursor's line, or else the first.
---@param buffer integer
---@param goal? string
---@return table<string, any>
local function launch(buffer, goal)
  local name = vim.api.nvim_buf_get_name(buffer)
  local lines = vim.api.nvim_buf_get_lines(buffer, 0, -1, false)
  local window = vim.fn.win_findbuf(buffer)[1]
  return {
    type = 'herbrand',
    request = 'launch',
    name = 'Herbrand',
    program = name ~= '' and name or 'unnamed.pl',
    text = (name == '' or vim.bo[buffer].modified) and table.concat(lines, '\n') or nil,
    goal = goal,
    line = window and vim.api.nvim_win_get_cursor(window)[1],
    stopOnEntry = true,
  }
end

--- Tells nvim-dap of the adapter, if that plugin is there. What the user has set up stays.
---@return table? dap
function M.register()
  local is_there, dap = pcall(require, 'dap')
  if not is_there then
    return nil
  end
  if not dap.adapters.herbrand then
    local words = command('dap')
    dap.adapters.herbrand = { type = 'executable', command = words[1], args = { unpack(words, 2) } }
    local common = { type = 'herbrand', request = 'launch', program = '${file}' }
    dap.configurations.prolog = vim.list_extend(dap.configurations.prolog or {}, {
      vim.tbl_extend('force', common, {
        name = 'Herbrand: the query or test on this line, or the first',
        line = function()
          return vim.fn.line('.')
        end,
      }),
      vim.tbl_extend('force', common, {
        name = 'Herbrand: another goal',
        goal = function()
          return vim.fn.input('?- ')
        end,
      }),
    })
  end
  return dap
end

---@param buffer integer
---@param goal string
---@return boolean is_started
function M.debug(buffer, goal)
  local dap = M.register()
  if dap then
    dap.run(launch(buffer, goal ~= '' and goal or nil))
  end
  return dap ~= nil
end

--- It reads the file from the disk, and again whenever that is written.
---@param buffer integer
function M.open_top_level(buffer)
  local words, name = command('repl'), vim.api.nvim_buf_get_name(buffer)
  if vim.bo[buffer].filetype == 'prolog' and vim.fn.filereadable(name) == 1 then
    words[#words + 1] = name
  end
  vim.cmd(require('herbrand').options.split)
  vim.cmd('enew')
  if vim.fn.has('nvim-0.11') == 1 then
    vim.fn.jobstart(words, { term = true })
  else
    vim.fn.termopen(words)
  end
  vim.cmd('startinsert')
end

return M
