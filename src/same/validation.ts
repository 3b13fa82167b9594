/**
 * How far a received header can be trusted.
 * - `valid`: two bursts, each demodulated alone, match exactly (§11.33(a)(10)).
 * - `recovered`: no two match, but combined they give one reading beyond reasonable doubt.
 * - `unverified`: a single burst, or a best guess.
 */
export type Validation = 'valid' | 'recovered' | 'unverified';

export type AttentionKind = 'two-tone' | 'nws';
