//! The queues, workers, trials and capacity search of tisp.
