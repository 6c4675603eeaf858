mod dense;
mod formulas;
mod minimising;
mod positions;
mod queries;
mod rules;
mod saved;
