import type { ListLengths } from '../schema.ts';

const oneOf = (names: string): RegExp => new RegExp(`^(${names.trim().split(/\s+/).join('|')})$`);

// Headers in lower case, without accents, spaces or punctuation. Outlook writes them in its user's
// language; English, German, French and Spanish are known here.
export const COLUMNS = {
  name: oneOf('name displayname fullname contactname anzeigename'),
  firstName: oneOf('firstname givenname first vorname prenom nombre'),
  lastName: oneOf('lastname familyname surname last nachname nom nomdefamille apellidos'),
  middleName: oneOf('middlename additionalname weiterevornamen deuxiemeprenom segundonombre'),
  prefix: oneOf('nameprefix anrede titre tratamiento'),
  suffix: oneOf('namesuffix suffix suffixe posnombre'),
  organization: oneOf(
    'organi[sz]ation organization1?name company(name)? firma societe organizacion empresa',
  ),
  jobTitle: oneOf('jobtitle organization1?title position profession puesto cargo'),
  birthday: oneOf('birthday birthdate dateofbirth dob geburtstag anniversaire cumpleanos'),
  birthYear: oneOf('birthyear'),
  birthMonth: oneOf('birthmonth'),
  note: oneOf('notes? comments? notizen notas'),
  groups: oneOf('labels groupmembership'),
  categories: oneOf('categories kategorien categorias'),
  tags: oneOf('tags'),
  created: oneOf('createdat'),
  updated: oneOf('updatedat'),
};

/** Holds nothing that a person would miss, though Outlook and Google fill it in. */
export const BOOKKEEPING = oneOf(`
  id priority sensitivity private initials fileas e?mail\\d?(type|displayname) organization1type
  prioritat vertraulichkeit privat initialen email\\d?(typ|angezeigtername)
  priorite criteredediffusion prive prioridad confidencialidad privado`);

export interface ListColumn {
  list: keyof ListLengths;
  /** Columns with the same key make up one entry. */
  key: string;
  /** `label`, `value`, or a part of an address. */
  part: string;
  label: string;
}

const NUMBERED =
  /^(email|phone|address|website)(\d+)(label|type|value|formatted|street|city|pobox|region|postalcode|country|extendedaddress)$/;
const LIST_OF: Record<string, ListColumn['list']> = {
  email: 'emails',
  phone: 'phones',
  address: 'addresses',
  website: 'urls',
};
const ADDRESS_PARTS = {
  pobox: /pobox|postfach|boitepostale|apartado/,
  postalcode: /postalcode|postcode|zip|postleitzahl|codepostal|codigopostal/,
  country: /country|^land|^pays|^pais/,
  region: /state$|county$|province|^region|^bundesland|^depregion|^provincia/,
  city: /city$|^town$|^ort(gesch|privat)|^ville|^ciudad/,
  street: /street\d?$|^(home|work|business|postal|mailing)?address\d?$|^stra(ss|ß)e|^rue|^calle/,
};
const LISTS: [ListColumn['list'], RegExp][] = [
  [
    'emails',
    /^((primary|secondary|home|work|other|personal)?e?mail\d?(add?resse?)?\d?|adressedemessagerie\d?|(direccionde)?correoelectronico\d?)$/,
  ],
  ['urls', /^((personal|business)?web(page|site|seite)\d?|url|homepage|pageweb|paginaweb)$/],
  ['phones', /phone|^tel|telefon|fax|mobil|movil|pager|^cell/],
];
const LABELS = {
  mobile: /mobil|movil|cell/,
  home: /home(?!page)|personal|privat|domicile|particular|casa/,
  work: /work|business|company|geschaft|firma|bureau|trabajo/,
  other: /other|weitere|autre|otr[ao]/,
  fax: /fax|telecopie/,
  pager: /pager/,
};

/** Where a column goes, if it belongs to an email address, phone number, address or website. */
export function listColumnOf(name: string): ListColumn | null {
  const [, kind = '', number, part = ''] = NUMBERED.exec(name) ?? [];
  const numbered = LIST_OF[kind];
  if (numbered) {
    return {
      list: numbered,
      key: kind + number,
      part: part.replace('type', 'label').replace('formatted', 'value'),
      label: '',
    };
  }
  if (/phonetic|(type|label|carrier|provider)\d*$/.test(name) || name.length > 40) return null;
  const label = Object.entries(LABELS)
    .flatMap(([each, pattern]) => (pattern.test(name) ? each : []))
    .join(' ');
  const list = LISTS.find(([, pattern]) => pattern.test(name))?.[0];
  if (list) return { list, key: name, part: 'value', label };
  const addressPart = Object.entries(ADDRESS_PARTS).find(([, pattern]) => pattern.test(name))?.[0];
  return addressPart
    ? { list: 'addresses', key: `address ${label}`, part: addressPart, label }
    : null;
}
