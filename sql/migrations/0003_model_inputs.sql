create schema if not exists model_inputs;
