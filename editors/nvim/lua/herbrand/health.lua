--- `:checkhealth herbrand`
local client = require('herbrand.client')

local M = {}

---@param kind 'start'|'ok'|'info'|'warn'|'error'
---@param message string
---@param advice? string[]
local function report(kind, message, advice)
  -- The module and its functions were renamed in Neovim 0.8 and 0.10.
  local health = vim.health or require('health')
  local write = health[kind] or health['report_' .. kind]
  if advice then
    write(message, advice)
  else
    write(message)
  end
end

local function check_server()
  local program = client.command()[1]
  if vim.fn.executable(program) == 0 then
    report('error', ('`%s` is not on the PATH'):format(program), { 'See :help herbrand-install' })
    return
  end
  local version = vim.trim(vim.fn.system({ program, '--version' }))
  if vim.v.shell_error ~= 0 then
    report('error', ('`%s --version` failed: %s'):format(program, version), { 'Install it again' })
    return
  end
  report('ok', ('%s, at %s'):format(version, vim.fn.exepath(program)))
end

local function check_buffers()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    local is_file = vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].buftype == ''
    if is_file and vim.bo[buffer].filetype == 'prolog' then
      local name = vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ':~:.')
      if client.all(buffer)[1] then
        report('ok', 'The server is attached to ' .. name)
      else
        report('warn', 'The server is not attached to ' .. name, { 'Run :Herbrand restart' })
      end
    end
  end
end

function M.check()
  report('start', 'Herbrand')
  check_server()
  check_buffers()
  if vim.g.filetype_pl then
    report('info', ('g:filetype_pl makes every .pl file %s'):format(vim.g.filetype_pl))
  end
end

return M
