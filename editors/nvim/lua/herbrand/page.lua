--- Lays out the server's results as lines of text, each of which may lead somewhere.
local M = {}

---@class herbrand.Line
---@field text string
---@field highlight? string The highlight group of a line that is not Prolog text.
---@field atom? string An atom whose proof the line leads to.
---@field tick? string An atom that the line puts into the interpretation, or takes out of it.
---@field goals? herbrand.Goal[] Those of a node of an SLD tree.
---@field place? { uri: string, line: integer } A clause that the line leads to.

---@class herbrand.Page
---@field lines herbrand.Line[]
---@field keys? string[] Its own keys, for the line of help.
---@field question? string The id of the open question of a diagnosis.
---@field replied? string The id of the last question that the user answered.
---@field has_more? boolean Whether a higher limit would show more.
---@field atoms? string[] The true atoms of the interpretation on show.
---@field slice? herbrand.SliceClause[] The part of the program that loops.

local STRATEGIES = { logic = 'by logic', prolog = "by Prolog's search" }

--- Neovim 0.7 may decode a JSON null as `vim.NIL`.
---@param value any
---@return boolean
local function is_text(value)
  return type(value) == 'string' and value ~= ''
end

---@param lines herbrand.Line[]
---@param text? string
---@param highlight? string
local function add_text(lines, text, highlight)
  if not is_text(text) then
    return
  end
  for _, line in ipairs(vim.split(text:gsub('\n$', ''), '\n', { plain = true })) do
    lines[#lines + 1] = { text = line, highlight = highlight }
  end
end

---@param lines herbrand.Line[]
---@param text? string
local function add_comment(lines, text)
  add_text(lines, is_text(text) and '% ' .. text or nil, 'Comment')
end

---@param variables string[]
---@param answer table<string, string>
---@param constraints string[]
---@return string
local function bindings(variables, answer, constraints)
  local parts = vim.tbl_map(function(name)
    return name .. ' = ' .. answer[name]
  end, variables)
  vim.list_extend(parts, constraints)
  return #parts > 0 and table.concat(parts, ', ') or 'true'
end

---@param text string
---@param highlight string
---@return herbrand.Page
function M.message(text, highlight)
  local lines = {}
  add_text(lines, text, highlight)
  return { lines = lines }
end

---@param result table The result of `herbrand.runQuery`.
---@param arguments { limit: integer }
---@return herbrand.Page
function M.answers(result, arguments)
  local lines = {}
  add_text(lines, '?- ' .. result.goal .. '.', 'Title')
  for index, answer in ipairs(result.answers) do
    local text = bindings(result.variables, answer, result.constraints[index])
    lines[#lines + 1] = { text = text, atom = result.instances[index] }
  end
  for _, answer in ipairs(result.undefined) do
    add_text(lines, 'undefined: ' .. bindings(result.variables, answer, {}), 'WarningMsg')
  end
  add_text(lines, result.error, 'ErrorMsg')
  for _, call in ipairs(result.backtrace or {}) do
    lines[#lines + 1] = { text = '  in ' .. call.goal, place = is_text(call.uri) and call or nil }
  end
  local strategy = STRATEGIES[result.strategy]
  add_comment(lines, ('%s, %s (%s)'):format(result.summary, strategy, result.status))
  add_comment(lines, result.reason)
  add_comment(lines, result.note)
  local slice = type(result.slice) == 'table' and result.slice or {}
  add_comment(lines, #slice > 0 and 'This much of the program loops:' or nil)
  for _, clause in ipairs(slice) do
    lines[#lines + 1] = { text = clause.text, place = clause.uri and clause or nil }
  end
  for _, cure in ipairs(result.cures or {}) do
    add_comment(lines, cure)
  end
  add_comment(lines, is_text(result.output) and 'output:' or nil)
  add_text(lines, result.output, 'String')
  local has_more = result.status == 'partial' and #result.answers >= arguments.limit
  return { lines = lines, has_more = has_more, slice = slice }
end

---@param result table The result of `herbrand.model`.
---@return herbrand.Page
function M.facts(result)
  local lines, has_more = {}, false
  for _, relation in ipairs(result.predicates) do
    lines[#lines + 1] = #lines > 0 and { text = '' } or nil
    local heading = ('%s: %s (%s)'):format(relation.predicate, relation.summary, relation.status)
    add_text(lines, heading, 'Title')
    add_comment(lines, relation.reason)
    add_comment(lines, relation.choice)
    for _, fact in ipairs(relation.facts) do
      lines[#lines + 1] = { text = fact, atom = fact }
    end
    for _, rule in ipairs(relation.conditional or {}) do
      lines[#lines + 1] = { text = rule.text, atom = rule.atom }
    end
    add_comment(lines, relation.truncated and '…' or nil)
    has_more = has_more or relation.truncated
    for _, atom in ipairs(relation.undefined) do
      lines[#lines + 1] = { text = 'undefined: ' .. atom, highlight = 'WarningMsg', atom = atom }
    end
    add_comment(lines, is_text(relation.caption) and 'examples, ' .. relation.caption or nil)
    for _, example in ipairs(relation.examples or {}) do
      add_text(lines, example.goal .. ' → ' .. example.result)
      add_comment(lines, example.note)
      add_text(lines, example.output, 'String')
    end
    add_comment(lines, relation.note)
  end
  add_comment(lines, #lines == 0 and 'The program defines no predicate.' or nil)
  return { lines = lines, has_more = has_more }
end

---@param list string[]
---@return table<string, boolean>
local function set_of(list)
  local set = {}
  for _, item in ipairs(list) do
    set[item] = true
  end
  return set
end

---@param lines herbrand.Line[]
---@param verdict table
local function add_verdict(lines, verdict)
  local word = ({ [true] = 'yes', [false] = 'no' })[verdict.holds] or 'not decided'
  local text = ('%s: %s. %s'):format(verdict.name, word, verdict.reason)
  add_text(lines, text, verdict.holds == true and 'Title' or 'WarningMsg')
  for _, row in ipairs(verdict.evidence) do
    lines[#lines + 1] = { text = '  ' .. row.text, place = row.uri and row or nil }
  end
end

---@param result table The result of `herbrand.interpret`.
---@return herbrand.Page
function M.interpretation(result)
  local lines, structure = {}, type(result.structure) == 'table' and result.structure or nil
  for _, verdict in ipairs(result.verdicts) do
    add_verdict(lines, verdict)
  end
  if type(result.formula) == 'table' then
    add_verdict(lines, result.formula)
  end
  if structure then
    for _, part in ipairs(structure.values) do
      add_text(lines, ('%s has the value %s'):format(part.term, part.value))
    end
    add_text(lines, ('It induces {%s}'):format(table.concat(structure.induced, ', ')))
  end
  for _, note in ipairs(result.notes) do
    add_comment(lines, note)
  end
  lines[#lines + 1] = { text = '' }
  add_text(lines, ' I   T_P(I)', 'Title')
  local holds, follows = set_of(result.atoms), set_of(result.consequences)
  for _, entry in ipairs(result.base) do
    local atom = entry.atom
    local box, mark = holds[atom] and '[x]' or '[ ]', follows[atom] and 'x' or '.'
    local text = table.concat({ box, mark, atom }, '    ')
    lines[#lines + 1] = { text = text, tick = not structure and atom or nil }
  end
  add_comment(lines, result.truncated and '…' or nil)
  return { lines = lines, atoms = result.atoms, has_more = result.truncated }
end

---@alias herbrand.TextLink { row: integer, uri: string, line: integer }

---@param result { text: string, links: herbrand.TextLink[], goals?: table[] }
---@return herbrand.Page
function M.text(result)
  local lines = {}
  add_text(lines, result.text)
  for _, link in ipairs(result.links) do
    lines[link.row + 1].place = link
  end
  local keys = {}
  for _, goal in ipairs(result.goals or {}) do
    local line = lines[goal.row + 1]
    line.goals = vim.list_extend(line.goals or {}, { goal })
    keys[1] = keys[1] or (is_text(goal.pick) and 'p pick this goal' or nil)
  end
  return { lines = lines, keys = keys }
end

return M
