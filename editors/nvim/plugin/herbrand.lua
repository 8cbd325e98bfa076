if vim.g.loaded_herbrand then
  return
end
vim.g.loaded_herbrand = true

vim.api.nvim_create_user_command('Herbrand', function(call)
  require('herbrand.command').run(call.args)
end, {
  nargs = '*',
  desc = 'Show what the Prolog program in this buffer means',
  complete = function(word, line, column)
    return require('herbrand.command').complete(word, line:sub(1, column))
  end,
})

vim.api.nvim_create_autocmd('FileType', {
  group = vim.api.nvim_create_augroup('herbrand', {}),
  pattern = 'prolog',
  callback = function(event)
    require('herbrand.buffer').open(event.buf)
  end,
})

if vim.lsp.semantic_tokens then
  vim.api.nvim_set_hl(0, '@lsp.mod.undefined.prolog', { default = true, link = 'DiagnosticWarn' })
  vim.api.nvim_set_hl(0, '@lsp.mod.impure.prolog', { default = true, link = 'Special' })
  vim.api.nvim_set_hl(0, 'HerbrandDimmed', { default = true, link = 'NonText' })
end

if vim.lsp.enable then
  vim.lsp.enable('herbrand')
end
