--- Tells Prolog from the other languages that share its extensions, such as Perl and gnuplot.
--- The VS Code extension has the same rules, and both are tested on editors/detection-samples.json.
local M = {}

local LINES_READ = 200

--- Neovim's defaults. Left to itself, it takes any first line that ends in a full stop for Prolog.
local OTHER_FILETYPES = { pl = 'perl', pro = 'idlang' }

--- The first rule that matches the first line that any matches decides.
---@type { [1]: string, [2]: boolean }[]
local RULES = {
  { [[^#!.*(swipl|prolog|sicstus|yap)]], true },
  { [[^#!]], false },
  { [[^\%\w+\s*\=\s*\(]], false },
  { [[^(\%|/\*|:-|\?-)]], true },
  { [[^\l\w*(\(.*\))?\s*(:-|--\>|\.\s*(\%|$))]], true },
  { [=[\c^(use|package|require|my|our|sub|print|pro|function)\s+[0-9a-z_$@%"'(]]=], false },
  { [=[\c^(set|unset|s?plot)\s+[0-9a-z_$@%"'(]]=], false },
  { [[^([$@;]|[=-]\l|[A-Z_]+\s*\+?\=)]], false },
  { [[^[^#].*[;{]\s*$]], false },
}

--- The file type, or nothing to leave the choice to Neovim.
---@param extension string
---@param buffer? integer
---@return string?
function M.filetype(extension, buffer)
  if extension == 'prolog' then
    return 'prolog'
  end
  if vim.g['filetype_' .. extension] or not buffer or buffer < 0 then
    return nil
  end
  if M.looks_like_prolog(vim.api.nvim_buf_get_lines(buffer, 0, LINES_READ, false)) then
    return 'prolog'
  end
  return OTHER_FILETYPES[extension]
end

--- A file with no sign of either, such as an empty one, is taken for Prolog.
---@param lines string[]
---@return boolean
function M.looks_like_prolog(lines)
  local has_hash_comment = false
  for _, line in ipairs(lines) do
    line = vim.trim(line):gsub('%z', ' ')
    for _, rule in ipairs(RULES) do
      if vim.fn.match(line, [[\v\C]] .. rule[1]) >= 0 then
        return rule[2]
      end
    end
    has_hash_comment = has_hash_comment or vim.startswith(line, '#')
  end
  return not has_hash_comment
end

return M
