mod dense;
mod formulas;
mod positions;
mod queries;
mod rules;
mod saved;
mod tidying;
