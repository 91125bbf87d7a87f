"""The exact field of flat-topped cells: walls near a point, Gauss points farther off."""
