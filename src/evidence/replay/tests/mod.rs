mod formulas;
mod rules;
mod saved;
mod tidying;
