import { vocabulary } from '../../../lib/formats/index.ts';

/** The header of an email address, a phone number, an address or a website has only these words. */
const wordOf = vocabulary({
  emails: `email, emails, mail, mails, courriel, mél, messagerie, correo, correo electrónico,
    posta elettronica, correio eletrônico, epost, eposta, sähköposti, почта, эл почта,
    электронная почта, эл почты, электронной почты, thư điện tử, 邮箱, 电子邮件, 電子郵件, メール, 電子メール,
    이메일, البريد الإلكتروني, דואל`,
  phones: `phone, phones, telephone, tel, landline, telefon, rufnummer, festnetz, teléfono, telefone,
    telefoon, tlf, puhelin, телефон, тел, τηλέφωνο, điện thoại, sđt, đt, 电话, 電話, 전화, هاتف, الهاتف,
    טלפון`,
  urls: `url, urls, web, webpage, website, websites, homepage, webseite, internetseite, page web,
    site web, site internet, página web, página da web, sitio web, sito web, webpagina, hemsida,
    strona www, www, сайт, веб страница, trang web, 网站, 网页`,

  address: `address, addresses, adress, adresse, anschrift, dirección, indirizzo, endereço, morada,
    adres, adresa, osoite, адрес, địa chỉ, 地址, 住所, アドレス, 주소, العنوان, כתובת`,
  pobox:
    'po box, post office box, postfach, boîte postale, bp, apartado, apartado postal, casella postale, postbus',
  extendedaddress: 'extended, suite, apartment, adresszusatz, complément, complemento',
  street: `street, straße, strasse, str, rue, calle, via, rua, straat, gata, ulica, ulice, улица, đường,
    街道, 番地`,
  houseNumber: 'house number, hausnummer, hausnr, huisnummer, civico',
  city: `city, town, locality, ort, wohnort, stadt, ville, ciudad, localidad, población, città, cidade,
    plaats, woonplaats, stad, postort, miasto, miejscowość, město, город, thành phố, 城市, 市区町村`,
  region: `state, county, province, region, bundesland, kanton, dép région, provincia, estado,
    provincie, województwo, область, tỉnh, 省, 都道府県`,
  postalcode: `postal code, postcode, zip, zip code, postleitzahl, plz, code postal, cp, código postal,
    cap, cep, postnummer, kod pocztowy, psč, индекс, почтовый индекс, mã bưu điện, 邮编, 邮政编码, 郵便番号`,
  country: `country, country region, country or region, land, land region, pays, pays région, país,
    país o región, país região, paese, land regio, kraj, страна, quốc gia, 国家, 国`,

  mobile: `mobile, mobil, cell, cellular, whatsapp, handy, natel, portable, gsm, móvil, celular, cellulare,
    telemóvel, mobiel, mobiele, matkapuhelin, komórka, komórkowy, mobilní, cep telefonu, мобильный,
    сотовый, di động, 手机, 手機, 移动电话, 携帯, 휴대폰, 휴대전화, جوال, נייד`,
  home: `home, personal, private, privat, domicile, personnel, perso, privé, privado, privato, particular, casa,
    domicilio, abitazione, ab, residencial, thuis, huis, hem, domowy, dom, домашний, дом, nhà,
    nhà riêng, 住宅, 自宅, 집`,
  work: `work, business, company, office, geschäftlich, dienstlich, firma, büro, arbeit, bureau,
    société, professionnel, professionnelle, pro, travail, trabajo, oficina, ufficio, uff, lavoro,
    comercial, trabalho, werk, zakelijk, arbete, służbowy, praca, рабочий, раб, cơ quan, 商务, 工作, 会社,
    勤務先, 회사`,
  other:
    'other, weitere, weiteres, weiterer, autre, otro, otra, altro, altra, outro, outra, overig, ander, другой, khác',
  fax: 'fax, telefax, télécopie, faks, факс, 传真',
  pager: 'pager, récepteur de radiomessagerie, localizador, cercapersone',
  car: 'car, auto, voiture, coche',
  assistant: "assistant, assistant's, assistent, de l'assistant(e), asistente, assistente",

  number: 'number, numbers, no, nr, num, nummer, numéro, numer, номер, số, 号码, 番号, 번호',
  filler: `primary, secondary, second, alternate, alternative, additional, main, contact, postal,
    mailing, post, line, radio, direct, daytime, evening, preferred,
    haupt, primäre, sekundäre, zweite, principal, principale, secondaire, fixe,
    fijo, fisso, électronique, de, du, del, di, do, da, van, op, und, or`,
});
export type Word = NonNullable<ReturnType<typeof wordOf>>;

const MAX_LENGTH = 48;

/** The words that make up a name, the longest first. Null if any of it is no such word. */
export function wordsOf(name: string): Word[] | null {
  const letters = name.replace(/\d+/g, '');
  if (letters.length > MAX_LENGTH) return null;
  const deadEnds = new Set<number>();
  function from(start: number): Word[] | null {
    if (start === letters.length) return [];
    for (let end = letters.length; end > start && !deadEnds.has(start); end--) {
      const word = wordOf(letters.slice(start, end));
      const rest = word && from(end);
      if (word && rest) return [word, ...rest];
    }
    deadEnds.add(start);
    return null;
  }
  return from(0);
}
