--- What the tests do to the editor, and what they read off it.
local client = require('herbrand.client')

local M = {}

--- How long a condition may take on a busy machine, in milliseconds.
local PATIENCE = tonumber(vim.env.HERBRAND_PATIENCE) or 60000

M.FAMILY = [[
parent(ann, bob).
parent(bob, cy).
parent(cy, di).
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).
% ?- ancestor(ann, X).
]]

---@type { name: string, run: fun() }[]
M.tests = {}

--- What `vim.notify` was given during this test.
---@type string[]
M.notifications = {}

---@param name string
---@param run fun()
function M.test(name, run)
  M.tests[#M.tests + 1] = { name = name, run = run }
end

--- Goes by id, since Neovim's lists leave out a client that is still starting.
local function stop_servers()
  for id = 1, 1000 do
    local server = vim.lsp.get_client_by_id(id)
    if server then
      client.call(server, 'stop', true)
      M.wait_until(function()
        assert(client.call(server, 'is_stopped'), 'a server would not stop')
      end)
    end
  end
end

--- Gives the next test no buffers, no server, the default options and a folder of its own.
function M.reset()
  vim.cmd('silent! tabonly! | silent! only! | silent! %bwipeout!')
  stop_servers()
  require('herbrand').setup()
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder)
  vim.api.nvim_set_current_dir(folder)
  vim.v.errmsg = ''
  M.notifications = {}
  vim.notify = function(message)
    M.notifications[#M.notifications + 1] = message
  end
end

--- Waits until `check` raises no error, and raises its last one if that never happens.
---@param check fun()
function M.wait_until(check)
  local failure
  local passed = vim.wait(PATIENCE, function()
    local holds, message = pcall(check)
    failure = message
    return holds
  end, 20)
  assert(passed, failure)
end

function M.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(('expected %s\nbut got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

--- Waits until `read` gives `expected`.
---@param read fun(): any
function M.becomes(read, expected)
  M.wait_until(function()
    M.equal(read(), expected)
  end)
end

--- Waits until the text that `read` gives contains every one of the other arguments.
---@param read fun(): string
---@param ... string
function M.shows(read, ...)
  local parts = { ... }
  M.wait_until(function()
    local text = read()
    for _, part in ipairs(parts) do
      assert(text:find(part, 1, true), ('expected `%s` in:\n%s'):format(part, text))
    end
  end)
end

---@param name string
---@param text string
function M.write(name, text)
  local file = assert(io.open(name, 'wb'))
  file:write(text)
  file:close()
end

--- Opens a new file, and waits for the server.
---@param name string
---@param text string
---@return integer buffer
function M.open(name, text)
  M.write(name, text)
  vim.cmd('edit ' .. vim.fn.fnameescape(name))
  M.wait_until(function()
    assert(client.all(vim.api.nvim_get_current_buf())[1], 'no server attached')
  end)
  return vim.api.nvim_get_current_buf()
end

---@param keys string
function M.press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), 'mtx', false)
end

--- Puts the cursor on the first occurrence of `text` in the current window.
---@param text string
function M.go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search([[\V\C]] .. vim.fn.escape(text, [[\]]), 'cW') > 0, 'there is no ' .. text)
end

---@param buffer integer
---@return string
function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n')
end

--- The diagnostics of the current buffer, each as its code and the text that it marks.
---@return string[]
function M.diagnostics()
  local list = vim.tbl_map(function(found)
    local marked =
      vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})
    return (found.code or found.user_data.lsp.code) .. ': ' .. table.concat(marked, '\n')
  end, vim.diagnostic.get(0))
  table.sort(list)
  return list
end

--- A reader of the lenses drawn at the end of the line that the cursor is on now.
---@return fun(): string
function M.lens()
  local buffer = vim.api.nvim_get_current_buf()
  local line = vim.api.nvim_get_current_line()
  return function()
    local row = vim.fn.index(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), line)
    local text = ''
    for name, namespace in pairs(vim.api.nvim_get_namespaces()) do
      local marks = vim.api.nvim_buf_get_extmarks(
        buffer,
        namespace,
        { row, 0 },
        { row, -1 },
        { details = true }
      )
      for _, mark in ipairs(name:find('codelens') and marks or {}) do
        text = text .. (mark[4].virt_text and mark[4].virt_text[1][1] or '')
      end
    end
    return text
  end
end

---@return integer?
function M.floating_window()
  return vim.tbl_filter(function(window)
    return vim.api.nvim_win_get_config(window).relative ~= ''
  end, vim.api.nvim_list_wins())[1]
end

--- The text that has this highlight group.
---@param buffer integer
---@param group string
---@return string?
function M.highlighted(buffer, group)
  for _, namespace in pairs(vim.api.nvim_get_namespaces()) do
    local marks = vim.api.nvim_buf_get_extmarks(buffer, namespace, 0, -1, { details = true })
    for _, mark in ipairs(marks) do
      local _, row, column, style = unpack(mark)
      if style.hl_group == group then
        return vim.api.nvim_buf_get_text(buffer, row, column, style.end_row, style.end_col, {})[1]
      end
    end
  end
end

--- Presses K until the hover shows all the arguments, as it does once the model is ready.
---@param ... string
function M.hover_shows(...)
  local is_asking = false
  M.shows(function()
    if not is_asking then
      is_asking = true
      M.press('K')
    end
    local window = assert(M.floating_window(), 'no hover opened')
    local text = M.text(vim.api.nvim_win_get_buf(window))
    vim.api.nvim_win_close(window, true)
    is_asking = false
    return text
  end, ...)
end

--- The text of the window of results.
---@return string
function M.results()
  local buffer = vim.fn.bufnr('herbrand://results')
  assert(buffer > 0, 'the window of results is not open')
  return M.text(buffer)
end

--- Asks for the code actions at the cursor, and picks the first for which `is_wanted` holds.
---@param is_wanted fun(action: lsp.CodeAction): boolean
function M.code_action(is_wanted)
  local offered, picked
  vim.ui.select = function(items, _, choose)
    offered = items
    picked = vim.tbl_filter(function(item)
      return is_wanted(item.action or item[2])
    end, items)[1]
    choose(picked)
  end
  vim.lsp.buf.code_action()
  M.wait_until(function()
    assert(offered, 'no code action was offered')
  end)
  assert(picked, 'not among the code actions: ' .. vim.inspect(offered))
end

return M
