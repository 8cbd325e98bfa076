-- Neovim takes many .pl files for Perl and .pro files for IDL, and knows no .plt or .prolog.

---@param extension string
---@param buffer integer
---@return string?
local function detect(extension, buffer)
  return require('herbrand.detect').filetype(extension, buffer)
end

if vim.fn.has('nvim-0.8') == 1 then
  -- A pattern that gives no answer falls through to Neovim's own detection; an extension does not.
  local patterns = {}
  for _, extension in ipairs({ 'pl', 'plt', 'pro', 'prolog' }) do
    patterns['.*%.' .. extension] = function(_, buffer)
      return detect(extension, buffer)
    end
  end
  vim.filetype.add({ pattern = patterns })
else
  vim.api.nvim_create_autocmd({ 'BufRead', 'BufNewFile' }, {
    group = vim.api.nvim_create_augroup('herbrand.detect', {}),
    pattern = { '*.pl', '*.plt', '*.pro', '*.prolog' },
    callback = function(event)
      local filetype = detect(vim.fn.fnamemodify(event.file, ':e'), event.buf)
      if filetype then
        vim.bo[event.buf].filetype = filetype
      end
    end,
  })
end
