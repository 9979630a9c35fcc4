import { nameOf, vocabulary } from '../../../lib/formats/index.ts';

/** What a column, a key or an attribute means. Letter case, accents and punctuation do not count. */
export const meaningOf = vocabulary({
  url: `url, uri, link, href, address, link url, page url, bookmark url, given url, resolved url,
    html url, xml url, article url, web address, hyperlink, adresse, lien, enlace, dirección,
    indirizzo, collegamento, endereço, ligação, adres, länk, odkaz, ссылка, адрес, liên kết,
    đường dẫn, 链接, 网址, 網址, リンク, 링크, 주소`,
  // A link only where there is no better one.
  otherUrl: 'website, webseite, site, site web, sitio web, source url, original url, permalink',
  title: `title, name, link title, page title, given title, resolved title, article title, titel,
    titre, nom, título, nombre, titolo, nome, naam, tytuł, nazwa, název, otsikko, başlık, название,
    заголовок, tiêu đề, tên, 标题, 標題, 名称, タイトル, 名前, 제목`,
  description: 'description, desc',
  note: `note, notes, excerpt, selection, comment, comments, extended, highlights, annotations,
    summary, memo, remarks, notiz, notizen, beschreibung, kommentar, bemerkung, remarques,
    commentaire, nota, notas, descripción, comentario, descrizione, descrição, notitie, notities,
    omschrijving, beschrijving, opis, notatki, poznámka, описание, заметки, примечание, ghi chú,
    mô tả, 备注, 描述, メモ, 説明, 메모, 설명`,
  tags: `tag, tags, label, labels, keywords, category, categories, tag names, document tags,
    manual tags, subject, schlagwörter, schlagworte, stichwörter, kategorie, kategorien, mots clés,
    étiquettes, catégorie, etiquetas, categoría, categorías, etichette, trefwoorden, tagi, štítky,
    теги, метки, thẻ, nhãn, 标签, 標籤, タグ, 태그`,
  folder: `folder, folders, folder path, folder name, collection, collections, ordner, dossier,
    carpeta, cartella, pasta, map, složka, папка, thư mục, 文件夹, フォルダ, 폴더`,
  created: `created, created at, created on, date created, creation date, added, added at, added on,
    date added, add date, time added, saved, saved at, saved on, saved date, date saved, timestamp,
    date, time, pub date, datum, erstellt, erstellt am, hinzugefügt, date d'ajout, créé le, fecha,
    data, дата, ngày, ngày tạo, 日期, 日付, 날짜`,
  updated: `updated, updated at, modified, last modified, date modified, time updated, geändert,
    modifié le`,
  state: 'status, state, location',
  unread: 'toread, unread, read later',
  archive: 'archived, is archived, archive',
  read: 'read, is read, seen',
  favorite: `favorite, favourite, favorited, favourited, is favorite, starred, is starred, important,
    is marked, pinned`,
  public: 'shared, public, is public',
  private: 'private, is private',
  bookkeeping: `id, uid, uuid, guid, item id, resolved id, user id, owner id, collection id, parent id,
    hash, meta, slug, index, sort id, position, type, type code, icon, icon uri, favicon,
    favicon url, last charset, charset, last visit, date last used, meta info, is permalink,
    data shared, data created, data updated`,
});
export type Meaning = ReturnType<typeof meaningOf>;

export const isUrlKey = (name: string): boolean => meaningOf(name) === 'url';

/** What a service calls the place where a link has been put, as a tag. Empty for where it begins. */
const states = vocabulary({
  archive: 'archive, archived, read archive',
  favorite: 'starred, liked, favorites',
  later: 'later',
  shortlist: 'shortlist',
  read: 'read',
  first: 'unread, new, inbox, active, succeeded',
});

export function tagForState(state: string): string | undefined {
  const tag = states(nameOf(state));
  return tag === 'first' ? '' : tag;
}
