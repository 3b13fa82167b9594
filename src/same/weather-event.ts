// What a Weather Service message says of one event, by its VTEC (NWS Directive 10-1703).

export interface WeatherEvent {
  /** Office, phenomenon, significance and number, such as `KBOI.SV.W.0012`. */
  id: string;
  /** As VTEC writes it. All zeros is until further notice. */
  until: string;
  /** The message extends it to the places that it lists. */
  isExtended?: true;
  /** The Weather Service has raised it to its highest threat, as in a tornado emergency. */
  isEmergency?: true;
}
