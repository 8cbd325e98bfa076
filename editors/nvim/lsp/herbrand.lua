---@type vim.lsp.Config
return require('herbrand.client').config()
