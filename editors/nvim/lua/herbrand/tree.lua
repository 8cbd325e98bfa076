--- The trees in the window of results: their folds, and the goals that can be picked.
local M = {}

---@class herbrand.Goal
---@field start integer In bytes, from 0.
---@field end integer
---@field selected boolean
---@field pick? string `NODE=GOAL`, where its node has a choice.

--- The pieces of which the start of a row is made, one for each level.
local INDENTS = { '├─ ', '└─ ', '├┄ ', '└┄ ', '│  ', '   ' }

--- How deep a row of a tree lies. It is 0 for the root, and for any other text.
---@param row string
---@return integer
function M.depth(row)
  local depth, at = 0, 1
  while true do
    local piece = vim.tbl_filter(function(indent)
      return row:sub(at, at + #indent - 1) == indent
    end, INDENTS)[1]
    if not piece then
      return 0
    end
    depth, at = depth + 1, at + #piece
    if piece ~= '│  ' and piece ~= '   ' then
      return depth
    end
  end
end

--- Gives each node with children a fold, and closes the deepest until the page fits the window.
--- Folds are made by hand, as those of an expression nest only 20 deep.
---@param window integer
---@param lines herbrand.Line[]
---@param closed? table<integer, boolean> The rows whose folds the user has opened or closed.
---@return boolean is_tree
function M.fold(window, lines, closed)
  local depths, rows_at, open, folds = {}, {}, {}, {}
  for row = 1, #lines + 1 do
    local depth = M.depth((lines[row] or { text = '' }).text)
    depths[row], rows_at[depth] = depth, (rows_at[depth] or 0) + 1
    while #open > 0 and depths[open[#open]] >= depth do
      local first = table.remove(open)
      folds[#folds + 1] = first < row - 1 and depths[first] > 0 and { first, row - 1 } or nil
    end
    open[#open + 1] = row
  end
  local deepest, shown = 1, rows_at[0] + (rows_at[1] or 0)
  local room = math.max(vim.api.nvim_win_get_height(window), 2 * rows_at[0] + 12)
  while rows_at[deepest + 1] and shown + rows_at[deepest + 1] <= room do
    deepest = deepest + 1
    shown = shown + rows_at[deepest]
  end
  vim.api.nvim_win_call(window, function()
    vim.cmd([[setlocal foldmethod=manual foldenable foldminlines=1 fillchars+=fold:\ ]])
    vim.cmd([[setlocal foldtext=getline(v:foldstart).'\ \ …'.(v:foldend-v:foldstart)]])
    vim.cmd('normal! zE')
    -- Inner folds come first, so each new one is the outermost at its row.
    for _, fold in ipairs(folds) do
      vim.cmd(('%d,%dfold'):format(fold[1], fold[2]))
      local is_closed = (closed or {})[fold[1]]
      if is_closed == false or is_closed == nil and depths[fold[1]] < deepest then
        vim.cmd(fold[1] .. 'foldopen')
      end
    end
  end)
  return #folds > 0
end

--- The goal under the cursor, or else the one after the selected goal.
---@param goals herbrand.Goal[]
---@param column integer
---@return string? pick
function M.goal_at(goals, column)
  local next_index = 1
  for index, goal in ipairs(goals) do
    if goal.start <= column and column < goal['end'] and not goal.selected then
      next_index = index
      break
    end
    next_index = goal.selected and index % #goals + 1 or next_index
  end
  local pick = (goals[next_index] or {}).pick
  return type(pick) == 'string' and pick or nil
end

--- Adds a pick in place of those at its node and below, whose nodes are then others.
---@param picks string[]
---@param pick string
---@return string[]
function M.with_pick(picks, pick)
  local node = pick:match('^[^=]*')
  local kept = vim.tbl_filter(function(other)
    return not vim.startswith(other, node .. '=') and not vim.startswith(other, node .. '.')
  end, picks)
  kept[#kept + 1] = pick
  return kept
end

return M
