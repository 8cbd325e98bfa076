-- Starts the Neovim plugin when only this folder is on the runtime path. See lua/herbrand.lua.
if vim.g.loaded_herbrand or not pcall(require, 'herbrand') then
  return
end

local module = vim.api.nvim_get_runtime_file('lua/herbrand/init.lua', false)[1]
local folder = vim.fn.fnamemodify(module, ':h:h:h')
dofile(folder .. '/ftdetect/herbrand.lua')
dofile(folder .. '/plugin/herbrand.lua')
