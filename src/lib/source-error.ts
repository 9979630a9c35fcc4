export interface Place {
  /** From the project's folder. */
  file: string;
  line?: number;
}

/** An error in a template, a script or a translation file, whose place no stack would show. */
export class SourceError extends Error {
  /** Where it is, and then each template that included that one. */
  readonly places: Place[];

  constructor(reason: string, place: Place, options?: ErrorOptions) {
    super(`${place.file}${place.line ? `:${place.line}` : ''}: ${reason}`, options);
    this.places = [place];
  }
}
