--- The window of results: asks the server for a view, shows it, and follows its lines.
local client = require('herbrand.client')
local diagnosis = require('herbrand.diagnosis')
local dimming = require('herbrand.dimming')
local page = require('herbrand.page')
local tree = require('herbrand.tree')

local M = {}

---@class herbrand.Question
---@field source integer The buffer of the program.
---@field view string A command of the server, after `herbrand.`.
---@field arguments table<string, any>
---@field cursor? integer[] Where the cursor was when the user went on to another view.
---@field closed? table<integer, boolean> The rows whose folds the user has opened or closed.
---@field strategy? string The strategy that gave the answers on show.

local FIRST_LIMIT = 100
local NAMESPACE = vim.api.nvim_create_namespace('herbrand.results')

--- These views come as data, so that each line knows its atom. The others come as text.
local LAYOUTS = {
  runQuery = page.answers,
  model = page.facts,
  interpret = page.interpretation,
  diagnose = diagnosis.page,
}

local TREES = { why = true, sld = true }

--- The last is on show, and <BS> goes back to the one before.
---@type herbrand.Question[]
local trail = {}
---@type herbrand.Page
local shown = { lines = {} }
---@type integer?
local buffer
---@type fun()?
local cancel_request

---@return integer?
local function find_window()
  local window = buffer and vim.api.nvim_buf_is_valid(buffer) and vim.fn.win_findbuf(buffer)[1]
  return window or nil
end

local function cancel()
  if cancel_request then
    cancel_request()
    cancel_request = nil
  end
end

---@param new herbrand.Page
local function draw(new)
  local window = find_window()
  if not window then
    return
  end
  local ticked = (shown.lines[vim.api.nvim_win_get_cursor(window)[1]] or {}).tick
  shown = new
  dimming.show(shown.slice or {})
  local texts = vim.tbl_map(function(line)
    return line.text
  end, shown.lines)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, texts)
  vim.bo[buffer].modifiable = false
  vim.api.nvim_buf_clear_namespace(buffer, NAMESPACE, 0, -1)
  local leads_to
  for row, line in ipairs(shown.lines) do
    leads_to = leads_to or (line.atom and '<CR> proof') or (line.place and '<CR> clause')
    -- The cursor stays on its atom, though the verdicts above it take more or fewer lines.
    if ticked and line.tick == ticked then
      vim.api.nvim_win_set_cursor(window, { row, 0 })
    end
    if line.highlight then
      local style = { end_col = #line.text, hl_group = line.highlight }
      vim.api.nvim_buf_set_extmark(buffer, NAMESPACE, row - 1, 0, style)
    end
    for _, goal in ipairs(line.goals or {}) do
      if goal.selected and #line.goals > 1 then
        local style = { end_col = goal['end'], hl_group = 'Underlined' }
        vim.api.nvim_buf_set_extmark(buffer, NAMESPACE, row - 1, goal.start, style)
      end
    end
  end

  local view = trail[#trail].view
  local is_tree = tree.fold(window, TREES[view] and shown.lines or {}, trail[#trail].closed)
  vim.wo[window].wrap = view == 'diagnose'

  local keys = vim.list_extend({ leads_to }, shown.keys or {})
  keys[#keys + 1] = is_tree and '<Tab> fold' or nil
  keys[#keys + 1] = leads_to == '<CR> proof' and 'x wrong' or nil
  keys[#keys + 1] = (view == 'runQuery' or view == 'model') and 'X missing' or nil
  keys[#keys + 1] = view == 'runQuery' and not leads_to and '<CR> why not' or nil
  keys[#keys + 1] = view == 'why' and leads_to and '# numbered' or nil
  if shown.atoms then
    keys[1] = trail[#trail].arguments.structure and 'a term' or '<CR> tick'
    keys[#keys + 1] = 'i formula'
  end
  keys[#keys + 1] = shown.has_more and 'm more' or nil
  keys[#keys + 1] = trail[#trail].view == 'runQuery' and 's other strategy' or nil
  keys[#keys + 1] = #trail > 1 and '<BS> back' or nil
  keys[#keys + 1] = 'q close'
  vim.api.nvim_buf_set_extmark(buffer, NAMESPACE, math.max(#texts - 1, 0), 0, {
    virt_lines = { { { '', 'NonText' } }, { { table.concat(keys, '   '), 'NonText' } } },
  })
end

--- Asks the last question of the trail again.
local function ask()
  cancel()
  local question = trail[#trail]
  local server = client.all(question.source)[1]
  if not server then
    draw(
      page.message('The server is not running for this file. See :checkhealth herbrand', 'ErrorMsg')
    )
    return
  end
  local layout = LAYOUTS[question.view]
  local defaults = layout and { limit = FIRST_LIMIT } or { format = 'text' }
  local arguments = vim.tbl_extend('keep', question.arguments, defaults)
  local command = { command = 'herbrand.' .. question.view, arguments = { arguments } }
  local method = 'workspace/executeCommand'
  cancel_request = client.request(
    server,
    question.source,
    method,
    command,
    function(failure, result)
      cancel_request = nil
      if failure then
        draw(page.message(failure.message, 'ErrorMsg'))
        return
      end
      draw((layout or page.text)(result, arguments))
      question.strategy = result.strategy
      local window = find_window()
      if window and question.cursor then
        vim.api.nvim_win_set_cursor(
          window,
          { math.max(math.min(question.cursor[1], #shown.lines), 1), 0 }
        )
        question.cursor = nil
      end
    end
  )
end

local function ask_afresh()
  draw(page.message('Running…   <C-c> cancels', 'Comment'))
  ask()
end

---@param place { uri: string, line: integer }
local function jump(place)
  local target = vim.uri_to_bufnr(place.uri)
  local window = vim.fn.win_findbuf(target)[1] or vim.fn.win_findbuf(trail[#trail].source)[1]
  if window then
    vim.api.nvim_set_current_win(window)
  else
    vim.cmd('topleft new')
  end
  vim.cmd("normal! m'")
  vim.bo[target].buflisted = true
  vim.cmd('hide buffer ' .. target)
  vim.fn.cursor(place.line, 1)
  vim.cmd('normal! zv')
end

--- Makes a true atom of the interpretation false, or a false one true.
---@param atom string
local function tick(atom)
  local question = trail[#trail]
  local others = vim.tbl_filter(function(other)
    return other ~= atom
  end, shown.atoms)
  others[#others + 1] = #others == #shown.atoms and atom or nil
  shown.atoms = others
  question.arguments.atoms, question.arguments.interpretation = table.concat(others, ', '), nil
  ask()
end

--- A key that asks for a formula or a term to evaluate in the interpretation.
---@param name string
---@return fun()
local function evaluate(name)
  return function()
    local question = trail[#trail]
    if question.view ~= 'interpret' then
      return
    end
    vim.ui.input({ prompt = name .. ': ', default = question.arguments[name] }, function(typed)
      if typed then
        question.arguments[name] = typed ~= '' and typed or nil
        ask()
      end
    end)
  end
end

---@return herbrand.Line
local function current_line()
  return shown.lines[vim.api.nvim_win_get_cursor(0)[1]] or {}
end

--- Goes on to a view of an answer of the query on show, or of a fact.
---@param view string
---@param arguments table<string, any>
local function go_on(view, arguments)
  local question = trail[#trail]
  question.cursor = vim.api.nvim_win_get_cursor(0)
  arguments.uri = question.arguments.uri
  if question.view == 'runQuery' then
    arguments.goal, arguments.occurrence = question.arguments.goal, question.arguments.occurrence
    arguments.strategy = question.strategy
  end
  trail[#trail + 1] = { source = question.source, view = view, arguments = arguments }
  ask_afresh()
end

local function report_wrong()
  local atom = current_line().atom
  if atom then
    go_on('diagnose', { wrong = atom })
  end
end

local function report_missing()
  local arguments = trail[#trail].arguments
  local options = { prompt = 'Missing answer: ', default = arguments.goal or arguments.atom }
  vim.ui.input(options, function(typed)
    if typed and typed ~= '' and find_window() then
      go_on('diagnose', { missing = typed })
    end
  end)
end

--- A key that is the editor's own, except in a diagnosis.
---@param key string
---@param action fun(arguments: table<string, any>)
---@return fun()
local function in_diagnosis(key, action)
  return function()
    local question = trail[#trail]
    if question.view == 'diagnose' then
      action(question.arguments)
    else
      vim.api.nvim_feedkeys(vim.v.count > 0 and vim.v.count .. key or key, 'ni', false)
    end
  end
end

--- Gives the open question a reply, or with none takes back the last reply.
---@param key string
---@param answer? 'yes'|'no'|'unsure'
---@return fun()
local function reply(key, answer)
  return in_diagnosis(key, function(arguments)
    local id = shown[answer and 'question' or 'replied']
    if id then
      arguments.replies = arguments.replies or vim.empty_dict()
      arguments.replies[id] = answer
      trail[#trail].cursor = { 1, 0 }
      ask()
    end
  end)
end

---@param arguments table<string, any>
local function choose_specification(arguments)
  vim.ui.input({ prompt = 'Specification: ', completion = 'file' }, function(path)
    if path and path ~= '' then
      arguments.against = vim.uri_from_fname(vim.fn.fnamemodify(path, ':p'))
      ask()
    end
  end)
end

local function pick_goal()
  local question, cursor = trail[#trail], vim.api.nvim_win_get_cursor(0)
  local pick = tree.goal_at(current_line().goals or {}, cursor[2])
  if pick then
    question.arguments.picks = tree.with_pick(question.arguments.picks or {}, pick)
    question.cursor, question.closed = cursor, { [cursor[1]] = false }
    ask()
  end
end

local function toggle_fold()
  local question, row = trail[#trail], vim.fn.line('.')
  local start = vim.fn.foldclosed(row)
  vim.cmd(start > 0 and 'normal! zo' or 'silent! normal! zc')
  question.closed = question.closed or {}
  question.closed[start > 0 and start or vim.fn.foldclosed(row)] = start < 0
end

local function toggle_derivation()
  local question = trail[#trail]
  if question.view == 'why' then
    question.arguments.derivation = not question.arguments.derivation
    ask()
  end
end

local function follow()
  local question, line = trail[#trail], current_line()
  if line.place then
    jump(line.place)
  elseif line.tick then
    tick(line.tick)
  elseif line.atom then
    go_on('why', { atom = line.atom })
  elseif question.view == 'runQuery' then
    go_on('why', { atom = question.arguments.goal })
  end
end

local function go_back()
  if #trail > 1 then
    trail[#trail] = nil
    ask_afresh()
  end
end

local function show_more()
  local arguments = trail[#trail].arguments
  if shown.has_more then
    arguments.limit = 2 * (arguments.limit or FIRST_LIMIT)
    ask()
  end
end

local function switch_strategy()
  local question = trail[#trail]
  if question.view == 'runQuery' then
    question.arguments.strategy = question.strategy == 'prolog' and 'logic' or 'prolog'
    ask_afresh()
  end
end

local function interrupt()
  if cancel_request then
    cancel()
    draw(page.message('Cancelled.', 'Comment'))
  end
end

local function create_window()
  buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, 'herbrand://results')
  vim.cmd(require('herbrand').options.split)
  vim.api.nvim_win_set_buf(0, buffer)
  vim.cmd('setlocal bufhidden=wipe nowrap nonumber norelativenumber nospell nolist signcolumn=no')
  for key, action in pairs({
    ['<CR>'] = follow,
    ['<BS>'] = go_back,
    ['<C-c>'] = interrupt,
    i = evaluate('formula'),
    a = evaluate('term'),
    ['<Tab>'] = toggle_fold,
    ['#'] = toggle_derivation,
    p = pick_goal,
    x = report_wrong,
    X = report_missing,
    y = reply('y', 'yes'),
    n = reply('n', 'no'),
    ['?'] = reply('?', 'unsure'),
    u = reply('u'),
    v = in_diagnosis('v', choose_specification),
    m = show_more,
    s = switch_strategy,
    q = '<Cmd>close<CR>',
  }) do
    vim.keymap.set('n', key, action, { buffer = buffer, nowait = true })
  end
  vim.api.nvim_create_autocmd('BufWipeout', {
    buffer = buffer,
    callback = function()
      cancel()
      dimming.show({})
    end,
  })
  vim.bo[buffer].filetype = 'herbrand-results'
end

--- Shows a view of the program in `source`, and moves the cursor into it.
---@param source integer
---@param view string
---@param arguments table<string, any>
function M.open(source, view, arguments)
  local window = find_window()
  if window then
    vim.api.nvim_set_current_win(window)
  else
    create_window()
  end
  trail = { { source = source, view = view, arguments = vim.deepcopy(arguments) } }
  ask_afresh()
  -- Neovim wipes a lens when it runs it.
  require('herbrand.refresh').soon()
end

function M.refresh()
  if find_window() then
    ask()
  end
end

--- The buffer of the program that the user is looking at, directly or through its results.
---@return integer
function M.source()
  local current = vim.api.nvim_get_current_buf()
  return current == buffer and trail[#trail].source or current
end

return M
