-- A plugin manager puts only the root of a repository on the runtime path, so this adds the
-- plugin's own folder. The installer and the archive have a copy that names their folder.
local FOLDER = 'editors/nvim'
local MODULE = 'lua/herbrand/init.lua'

local module = vim.api.nvim_get_runtime_file(MODULE, false)[1]
if not module then
  local folder = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h') .. '/' .. FOLDER
  vim.o.runtimepath = vim.o.runtimepath .. ',' .. vim.fn.escape(folder, ',')
  module = folder .. '/' .. MODULE
end
return dofile(module)
