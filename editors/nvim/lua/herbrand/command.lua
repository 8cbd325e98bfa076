--- The `:Herbrand` command and its completion.
local client = require('herbrand.client')
local results = require('herbrand.results')

local M = {}

---@class herbrand.Subcommand
---@field run fun(text: string) Gets the rest of the command line.
---@field complete? fun(word: string): string[]

---@param message string
local function complain(message)
  vim.notify('Herbrand: ' .. message, vim.log.levels.ERROR)
end

---@param view string
---@param arguments table<string, any>
local function open(view, arguments)
  local source = results.source()
  if vim.bo[source].filetype ~= 'prolog' then
    complain('this is not a Prolog buffer; `:set filetype=prolog` makes it one')
    return
  end
  arguments.uri = vim.uri_from_bufnr(source)
  results.open(source, view, arguments)
end

--- Calls `use` with `text`, after asking for it if it is empty.
---@param text string
---@param prompt string
---@param use fun(text: string)
local function with_text(text, prompt, use)
  if text ~= '' then
    use(text)
    return
  end
  vim.ui.input({ prompt = prompt }, function(typed)
    if typed and typed ~= '' then
      use(typed)
    end
  end)
end

--- The predicates of the buffer, as `name/arity`.
---@return string[]
local function predicates()
  local source = results.source()
  local server = client.all(source)[1]
  local parameters = { textDocument = { uri = vim.uri_from_bufnr(source) } }
  local reply = server
    and client.call(server, 'request_sync', 'textDocument/documentSymbol', parameters, 2000, source)
  local names = {}
  for _, symbol in ipairs(reply and reply.result or {}) do
    names[#names + 1] = symbol.name:match('.+/%d+$')
  end
  return names
end

--- How a goal of each predicate begins.
---@return string[]
local function goals()
  return vim.tbl_map(function(predicate)
    return (predicate:gsub('/0$', ''):gsub('//?%d+$', '('))
  end, predicates())
end

--- A subcommand whose text, if there is any, is the argument `name` of a view.
---@param view string
---@param name? string
---@param complete? fun(): string[]
---@return herbrand.Subcommand
local function optional(view, name, complete)
  local function run(text)
    open(view, name and text ~= '' and { [name] = text } or {})
  end
  return { run = run, complete = complete }
end

--- A subcommand whose text is a goal, and the argument `name` of a view.
---@param view string
---@param name string
---@param strategy? string
---@return herbrand.Subcommand
local function goal(view, name, strategy)
  local function run(text)
    with_text(text, '?- ', function(typed)
      open(view, { [name] = typed, strategy = strategy })
    end)
  end
  return { run = run, complete = goals }
end

--- Takes each `name/arity` off the end of a text, whose start may be a path with spaces.
---@param text string
---@return string, string[]
local function split_predicates(text)
  local rest, last = text:match('^(.-%S)%s+(%S+/%d+)$')
  if not rest then
    return text, {}
  end
  local path, wanted = split_predicates(rest)
  wanted[#wanted + 1] = last
  return path, wanted
end

--- A subcommand whose text is a file, and the argument `name` of a view.
---@param view string
---@param name string
---@param prompt string
---@return herbrand.Subcommand
local function file(view, name, prompt)
  local function run(text)
    with_text(text, prompt, function(path)
      open(view, { [name] = vim.uri_from_fname(vim.fn.fnamemodify(path, ':p')) })
    end)
  end
  local function complete(word)
    return vim.fn.getcompletion(word, 'file')
  end
  return { run = run, complete = complete }
end

--- A subcommand whose text is the argument `first` of a view, and which asks for a second.
---@param view string
---@param first { name: string, prompt: string }
---@param second { name: string, prompt: string }
---@param is_enough? fun(text: string): boolean Whether the first needs no second.
---@return herbrand.Subcommand
local function pair(view, first, second, is_enough)
  local function run(text)
    with_text(text, first.prompt, function(one)
      if is_enough and is_enough(one) then
        open(view, { [first.name] = one })
        return
      end
      with_text('', second.prompt, function(other)
        open(view, { [first.name] = one, [second.name] = other })
      end)
    end)
  end
  return { run = run }
end

--- A subcommand whose text may start with a word that picks a variant of a view. The rest of the
--- text is the argument `name`.
---@param view string
---@param words table<string, table<string, any>> The arguments that each word stands for.
---@param name string
---@param complete fun(): string[]
---@return herbrand.Subcommand
local function variants(view, words, name, complete)
  local function run(text)
    local word, rest = text:match('^(%S*)%s*(.*)$')
    local arguments = vim.deepcopy(words[word] or {})
    rest = words[word] and rest or text
    arguments[name] = rest ~= '' and rest or arguments[name]
    open(view, arguments)
  end
  local function candidates()
    local list = vim.tbl_keys(words)
    table.sort(list)
    return vim.list_extend(list, complete())
  end
  return { run = run, complete = candidates }
end

---@type table<string, herbrand.Subcommand>
local SUBCOMMANDS = {
  query = goal('runQuery', 'goal'),
  prolog = goal('runQuery', 'goal', 'prolog'),
  why = goal('why', 'atom'),
  wrong = goal('diagnose', 'wrong'),
  missing = goal('diagnose', 'missing'),
  sld = goal('sld', 'goal'),
  trace = goal('trace', 'goal'),
  model = optional('model', 'pred', predicates),
  clark = variants(
    'clark',
    { steps = { stepwise = true }, notations = { notations = true } },
    'pred',
    predicates
  ),
  ground = optional('ground', 'goal', goals),
  stages = variants(
    'stages',
    { down = { down = true }, from = { from = '' }, ground = { ground = true } },
    'from',
    goals
  ),
  lattice = variants('lattice', {
    all = { kind = 'all' },
    minimal = { kind = 'minimal' },
    supported = { kind = 'supported' },
    stable = { kind = 'stable' },
  }, 'pred', predicates),
  interpret = optional('interpret', 'atoms', goals),
  interpretation = file('interpret', 'interpretation', 'File of true atoms: '),
  structure = file('interpret', 'structure', 'Structure: '),
  graph = optional('graph'),
  test = {
    run = function(text)
      require('herbrand.tests').run(results.source(), text)
    end,
  },
  restart = { run = client.restart },
  repl = {
    run = function()
      require('herbrand.debugging').open_top_level(results.source())
    end,
  },
  debug = {
    run = function(text)
      if not require('herbrand.debugging').debug(results.source(), text) then
        complain('the debugger needs the plugin nvim-dap; `trace` and `repl` work without it')
      end
    end,
    complete = goals,
  },
  unify = pair(
    'unify',
    { name = 'left', prompt = 'Unify: ' },
    { name = 'right', prompt = 'with: ' },
    function(text)
      return text:match('^{.*,.*}$') ~= nil
    end
  ),
  compose = pair(
    'compose',
    { name = 'left', prompt = 'θ = ' },
    { name = 'right', prompt = 'σ = ' }
  ),
  answer = pair(
    'checkAnswer',
    { name = 'goal', prompt = '?- ' },
    { name = 'answer', prompt = 'Answer: ' }
  ),
  verify = {
    run = function(text)
      with_text(text, 'Specification: ', function(typed)
        local path, wanted = split_predicates(typed)
        local against = vim.uri_from_fname(vim.fn.fnamemodify(path, ':p'))
        open('verify', { against = against, pred = wanted[1] and wanted })
      end)
    end,
    complete = function(word)
      return vim.list_extend(vim.fn.getcompletion(word, 'file'), predicates())
    end,
  },
}

---@return string[]
local function names()
  local list = vim.tbl_keys(SUBCOMMANDS)
  table.sort(list)
  return list
end

--- With nothing after it, `:Herbrand` runs the lens of the cursor's line.
---@param line string What follows `:Herbrand`.
function M.run(line)
  local name, text = vim.trim(line):match('^(%S*)%s*(.*)$')
  if name == '' then
    vim.lsp.codelens.run()
  elseif SUBCOMMANDS[name] then
    SUBCOMMANDS[name].run(text)
  else
    complain(('there is no `%s`; try %s'):format(name, table.concat(names(), ', ')))
  end
end

---@param word string The word being typed.
---@param line string The command line up to the cursor.
---@return string[]
function M.complete(word, line)
  local name = line:match('Her%a*%s+(%S+)%s')
  local complete = not name and names or (SUBCOMMANDS[name] or {}).complete
  local seen = {}
  return vim.tbl_filter(function(candidate)
    local is_new = not seen[candidate]
    seen[candidate] = true
    return is_new and vim.startswith(candidate, word)
  end, complete and complete(word) or {})
end

return M
