"""Finding ParaView, giving its Python the plugin, and starting it."""
