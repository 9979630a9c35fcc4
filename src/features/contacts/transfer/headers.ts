import { vocabulary } from '../../../lib/formats/index.ts';

/** Headers of one value. Letter case, accents and punctuation do not count. */
export const fieldOf = vocabulary({
  fullName: `display name, full name, contact name, formatted name, fn, anzeigename,
    vollständiger name, nom complet, nom à afficher, nombre completo, nombre y apellidos,
    nombre mostrado, nome completo, nome visualizzato, nome e cognome, volledige naam, weergavenaam,
    imię i nazwisko, ad soyad, фио, họ tên, họ và tên, 姓名, 氏名, 表示名, 성명`,
  // The whole name, or the part that no other column has.
  name: `name, contact, nom, nombre, nome, naam, namn, navn, nimi, nazwa, jméno, név, nume, ad, isim, имя,
    ім'я, όνομα, tên, 名前, 名字, 이름, الاسم, שם`,
  firstName: `first name, given name, first, given, forename, fname, vorname, prénom, nombre de pila,
    primeiro nome, nome próprio, voornaam, förnamn, fornavn, etunimi, imię, křestní jméno,
    keresztnév, utónév, prenume, adı, 名, الاسم الأول, שם פרטי`,
  lastName: `last name, family name, surname, last, family, lname, nachname, familienname,
    nom de famille, apellido, apellidos, cognome, sobrenome, apelido, último nome, achternaam,
    efternamn, etternavn, efternavn, sukunimi, nazwisko, příjmení, vezetéknév, soyad, soyadı,
    фамилия, прізвище, επώνυμο, họ, 姓, 姓氏, 성, اسم العائلة, שם משפחה`,
  middleName: `middle name, additional name, middle, weitere vornamen, zweiter vorname,
    deuxième prénom, segundo nombre, secondo nome, segundo nome, nome do meio, middelste naam,
    tussenvoegsel, mellannamn, mellomnavn, drugie imię, отчество, tên đệm, ミドルネーム`,
  prefix: `name prefix, prefix, salutation, honorific prefix, anrede, civilité, tratamiento,
    tratamento, aanhef, обращение`,
  suffix: `name suffix, suffix, honorific suffix, suffixe, posnombre, suffisso, titolo straniero,
    sufixo, achtervoegsel, sufiks, суффикс`,
  // Before a name, or of a job.
  title: 'title, titre, titel, titolo, título, tytuł, titul',
  organization: `organization, organisation, organization name, organisation name,
    organization 1 name, org, company, company name, employer, firma, unternehmen, société,
    entreprise, organización, empresa, compañía, società, azienda, organização, bedrijf, organisatie,
    företag, yritys, společnost, şirket, организация, компания, công ty, tổ chức, 公司, 单位, 会社,
    会社名, 勤務先, 회사, الشركة, חברה`,
  jobTitle: `job title, organization title, organization 1 title, position, fonction, poste, puesto,
    cargo, posizione, qualifica, functie, befattning, stilling, stanowisko, funkce, должность,
    chức danh, chức vụ, 职务, 职位, 役職, 직함`,
  // A job title where there is no other.
  profession: 'profession, occupation, beruf, profesión, professione, profissão, beroep, zawód',
  birthday: `birthday, birth date, date of birth, dob, bday, born, birthdays, geburtstag,
    geburtsdatum, anniversaire, date de naissance, cumpleaños, fecha de nacimiento, compleanno,
    data di nascita, data de nascimento, nascimento, verjaardag, geboortedatum, födelsedag,
    fødselsdag, syntymäpäivä, urodziny, data urodzenia, narozeniny, datum narození, doğum günü,
    день рождения, дата рождения, ngày sinh, sinh nhật, 生日, 誕生日, 生年月日, 생일, تاريخ الميلاد,
    יום הולדת`,
  birthDay: 'day of birth, jour de naissance, día de nacimiento, giorno di nascita, geboortedag',
  birthMonth: `birth month, month of birth, birthday month, geburtsmonat, mois de naissance,
    mes de nacimiento, mese di nascita, geboortemaand, tháng sinh`,
  birthYear: `birth year, year of birth, birthday year, geburtsjahr, année de naissance,
    año de nacimiento, anno di nascita, ano de nascimento, geboortejaar, năm sinh`,
  note: `note, notes, comment, comments, remarks, memo, personal notes, biographies, notizen, notiz,
    bemerkung, bemerkungen, kommentar, remarques, commentaire, notas, nota, comentarios,
    observaciones, anotações, observações, notities, opmerkingen, anteckningar, notatki, uwagi,
    poznámky, заметки, примечание, ghi chú, 备注, 附注, メモ, 備考, 메모, ملاحظات, הערות`,
  groups: 'labels, group membership',
  categories: `categories, kategorien, catégories, categorías, categorie, categorieën, kategorier,
    kategorie, категории, 类别, 分類項目`,
  tags: 'tags, tag, group, groups, category, gruppe, gruppen, groupe, grupo, gruppo, groep, nhóm, thẻ',
  created: 'created at',
  updated: 'updated at',
  // These have no field here, and go into the note.
  extra: `nickname, nicknames, short name, maiden name, phonetic first name, phonetic middle name,
    phonetic last name, name yomi, given name yomi, additional name yomi, family name yomi,
    surname yomi, company yomi, department, organization department, organization 1 department,
    office, office location, anniversary, spouse, children, manager's name, assistant's name,
    hobby, gender, language, screen name, im address, referred by, custom 1, custom 2, custom 3,
    custom 4, user 1, user 2, user 3, user 4, spitzname, abteilung, büro, jahrestag, partner, kinder,
    geschlecht, surnom, service, bureau, anniversaire de mariage ou fête, conjoint(e), enfants, sexe,
    apodo, sobrenombre, departamento, oficina, aniversario, cónyuge, sexo, soprannome, reparto,
    anniversario, sesso, bijnaam, afdeling, geslacht, псевдоним, отдел, biệt danh, phòng ban, 昵称,
    部门, ニックネーム, 部署, フリガナ`,
  // Outlook and Google fill these in, with nothing that a person would miss.
  bookkeeping: `id, resource name, etag, initials, file as, organization 1 type, initialen, initiales,
    iniciales, iniziali, iniciais`,
});
export type Field = NonNullable<ReturnType<typeof fieldOf>>;

export const isHonorific = vocabulary({
  yes: `mr, mrs, ms, miss, mx, dr, prof, prof dr, dr med, dr ing, dipl ing, ing, mag, rev, sir, herr,
    frau, m, mme, mlle, me, monsieur, madame, sr, sra, srta, dra, don, doña, sig, sig ra, dott,
    dott ssa, avv, dhr, mevr, drs, ir, pan, pani, mgr`,
});

/** What Outlook writes for a choice that was never made. */
export const isUnset = vocabulary({
  yes: `unspecified, keine angabe, non spécifié, sin especificar, non specificato, não especificado,
    niet opgegeven, не определен, normal, normale, normaal, falsch, faux, falso, onwaar, ложь`,
});
